const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

/** One byte for each character; one beyond ISO 8859-1 becomes a question mark. */
export function encodeLatin1(text: string): Uint8Array {
  const letters = text.replace(/[^\0-\xff]/gu, "?");
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = letters.charCodeAt(index);
  return bytes;
}

/** One character for each byte. `TextDecoder` would read this encoding as Windows-1252. */
export function decodeLatin1(
  bytes: Uint8Array,
  offset = 0,
  length = bytes.length - offset,
): string {
  let text = "";
  for (let index = offset; index < offset + length; index++) {
    text += String.fromCharCode(bytes[index]);
  }
  return text;
}

/** Reads a file as people save it: UTF-8 or UTF-16, with or without a BOM, any line ending. */
export function decodeTextFile(bytes: Uint8Array): string | undefined {
  try {
    const text = new TextDecoder(guessEncoding(bytes), { fatal: true }).decode(bytes);
    return text.replace(/\r\n?/g, "\n");
  } catch {
    return undefined;
  }
}

/** Without a BOM, UTF-16 shows as a zero byte beside the first character. */
export function guessEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}
