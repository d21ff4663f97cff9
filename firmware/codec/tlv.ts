/** BER-TLV as ISO/IEC 7816-4 uses it. One level is read at a time, so nesting costs no stack. */

import { concatenate } from "./bytes.ts";

const MORE_TAG_BYTES = 0x1f;
const CONTINUES = 0x80;
const LONG_LENGTH = 0x80;
const MAX_TAG_BYTES = 3;
const MAX_LENGTH_BYTES = 4;

export interface Tlv {
  /** All of the tag's bytes as one number, such as 0x5FC105. */
  readonly tag: number;
  readonly value: Uint8Array;
  /** The whole object as it came: tag, length and value. */
  readonly encoded: Uint8Array;
}

/** The objects that fill `bytes` exactly, or undefined if they do not. */
export function parseTlv(bytes: Uint8Array): Tlv[] | undefined {
  const objects: Tlv[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const object = readTlv(bytes, offset);
    if (object === undefined) return undefined;
    objects.push(object);
    offset += object.encoded.length;
  }
  return objects;
}

/** The object that starts at `start`, or undefined if it is malformed or cut short. */
export function readTlv(bytes: Uint8Array, start = 0): Tlv | undefined {
  const header = readTlvHeader(bytes, start);
  if (header === undefined || header.end > bytes.length) return undefined;
  const { tag, offset, end } = header;
  return { tag, value: bytes.subarray(offset, end), encoded: bytes.subarray(start, end) };
}

/** An object's tag, and where it claims that its value starts and ends. */
export function readTlvHeader(
  bytes: Uint8Array,
  start: number,
): { tag: number; offset: number; end: number } | undefined {
  let offset = start;
  let tag = bytes[offset++];
  for (let more = (tag & MORE_TAG_BYTES) === MORE_TAG_BYTES; more; more = (tag & CONTINUES) !== 0) {
    if (offset - start === MAX_TAG_BYTES) return undefined;
    tag = tag << 8 | bytes[offset++];
  }
  if (offset >= bytes.length) return undefined;
  let length = bytes[offset++];
  if (length >= LONG_LENGTH) {
    const count = length - LONG_LENGTH;
    if (count === 0 || count > MAX_LENGTH_BYTES) return undefined;
    length = bytes.subarray(offset, offset += count).reduce((sum, byte) => sum * 256 + byte, 0);
  }
  return offset > bytes.length ? undefined : { tag, offset, end: offset + length };
}

/** The value of the first object with this tag. Undefined passes through, so calls can chain. */
export function findTlv(bytes: Uint8Array | undefined, tag: number): Uint8Array | undefined {
  return bytes && parseTlv(bytes)?.find((object) => object.tag === tag)?.value;
}

/** One object, whose value is the parts end to end. */
export function encodeTlv(tag: number, ...parts: Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const digits = bigEndian(length);
  const lengthField = length < LONG_LENGTH ? digits : [LONG_LENGTH + digits.length, ...digits];
  return concatenate([Uint8Array.of(...bigEndian(tag), ...lengthField), ...parts]);
}

function bigEndian(value: number): number[] {
  return value < 256 ? [value] : [...bigEndian(value >>> 8), value & 0xff];
}
