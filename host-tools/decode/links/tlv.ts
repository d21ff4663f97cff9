/** BER-TLV, as ISO/IEC 7816-4 uses it. */

import { CONSTRUCTED, DISCRETIONARY_DATA, PADDING } from "../../../bus/iso7816/tlv-outline.ts";
import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { readTlvHeader } from "../../../firmware/codec/tlv.ts";
import { DecodeError, type Field, type Format } from "../format.ts";

/** Sixteen times what an APDU can carry. */
const MAX_BYTES = 1024 * 1024;
const MAX_DEPTH = 32;

export const format: Format = {
  decode(input) {
    const bytes = input.bytes();
    if (bytes.length === 0) throw new DecodeError(0, "there is nothing to read");
    if (bytes.length > MAX_BYTES) {
      throw new DecodeError(MAX_BYTES, `the limit is ${MAX_BYTES} bytes`);
    }
    return { fields: readObjects(bytes, 0, 0), checks: [] };
  },
};

/** The objects in data that need not be TLV at all. `base` is its offset in the input. */
export function guessObjects(bytes: Uint8Array, base: number, depth = 0): Field[] | undefined {
  try {
    const objects = readObjects(bytes, base, depth);
    return objects.length > 0 && objects.every(({ name }) => name !== "padding")
      ? objects
      : undefined;
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

function readObjects(bytes: Uint8Array, base: number, depth: number): Field[] {
  const objects: Field[] = [];
  for (let start = 0; start < bytes.length;) {
    const rest = bytes.subarray(start);
    const read = PADDING.includes(rest[0]) ? readPadding : readObject;
    const object = read(rest, base + start, depth);
    objects.push(object);
    start += object.length;
  }
  return objects;
}

function readPadding(bytes: Uint8Array, offset: number): Field & { length: number } {
  const end = bytes.findIndex((byte) => !PADDING.includes(byte));
  const length = end < 0 ? bytes.length : end;
  return { name: "padding", offset, length, value: bytes.subarray(0, length).toHex() };
}

function readObject(bytes: Uint8Array, offset: number, depth: number): Field & { length: number } {
  if (depth === MAX_DEPTH) throw new DecodeError(offset, `objects nest over ${MAX_DEPTH} deep`);
  const header = readTlvHeader(bytes, 0);
  if (header === undefined) {
    throw new DecodeError(offset, "the tag or length is cut short, too long or indefinite");
  }
  const { tag, offset: start, end } = header;
  const name = formatHexNumber(tag, 2 * Math.ceil(tag.toString(16).length / 2));
  const value = bytes.subarray(start, end);
  if (end > bytes.length) {
    throw new DecodeError(offset, `${name} claims ${end - start} bytes, with ${value.length} left`);
  }
  const place = { name, offset, length: end };
  if (bytes[0] & CONSTRUCTED) {
    return { ...place, fields: readObjects(value, offset + start, depth + 1) };
  }
  const fields = tag === DISCRETIONARY_DATA && guessObjects(value, offset + start, depth + 1);
  return fields ? { ...place, fields } : { ...place, value: value.toHex() };
}
