/** Byte strings in cold code. */

export function concatenate(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** Takes the same time wherever they differ, so it suits secrets too. */
export function equalBytes(first: Uint8Array, second: Uint8Array): boolean {
  let difference = first.length ^ second.length;
  for (let index = 0; index < first.length; index++) difference |= first[index] ^ second[index];
  return difference === 0;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Reads an unsigned number, high byte first. */
export function toBigInt(bytes: Uint8Array): bigint {
  return BigInt(`0x0${bytes.toHex()}`);
}

/** Writes an unsigned number, high byte first: in `length` bytes, or else in as few as it takes. */
export function fromBigInt(value: bigint | number, length?: number): Uint8Array {
  const digits = value.toString(16);
  length ??= Math.ceil(digits.length / 2);
  if (digits.length > 2 * length) throw new RangeError(`${value} is over ${length} bytes`);
  return Uint8Array.fromHex(digits.padStart(2 * length, "0"));
}
