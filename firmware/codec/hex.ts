/** Upper-case hex, the way the specifications print it. */
export function formatHex(bytes: Uint8Array, separator = ""): string {
  const digits = bytes.toHex().toUpperCase();
  return separator === "" ? digits : digits.replace(/..(?!$)/g, (pair) => pair + separator);
}

export function formatHexNumber(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** Reads hex as people type it: either case, with or without spaces, colons and 0x prefixes. */
export function parseHex(text: string): Uint8Array | undefined {
  const groups = text.split(/[\s:,]+/).map((group) => group.replace(/^0x/i, ""));
  const valid = groups.every((group) => group.length % 2 === 0 && !/[^0-9a-f]/i.test(group));
  return valid ? Uint8Array.fromHex(groups.join("")) : undefined;
}

/** For constants in source code, where bad hex is a bug. */
export function hex(text: string): Uint8Array {
  return Uint8Array.fromHex(text.replace(/\s/g, ""));
}
