/** Mends the lengths in a card command that was tampered with, so that it gets past the parser. */

import {
  CHAINING,
  CommandApdu,
  encodeCommand,
  HEADER_BYTES,
  MAX_DATA,
} from "../../firmware/card/apdu.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { encodeTlv, parseTlv, readTlv } from "../../firmware/codec/tlv.ts";

const CONSTRUCTED = 0x20;
/** A tag's class and form. Neighbours share them, which tells an object from a value's overflow. */
const KIND = 0xe0;
const LONG_LENGTH = 0x80;
/** How many objects to step into or over. No command has more before its last. */
const MAX_STEPS = 6;

/** Mends Lc, and the objects in the data of any instruction but those `withoutTlv`. */
export function repairTlvCommand(apdu: Uint8Array, withoutTlv: readonly number[]): Uint8Array {
  if (apdu.length < HEADER_BYTES) return apdu;
  const command = new CommandApdu();
  command.parse(apdu, apdu.length);
  const isWholeTlv = !withoutTlv.includes(command.ins) && !(command.cla & CHAINING);
  const data = isWholeTlv ? mend(command.data(), MAX_STEPS) : command.data();
  return encodeCommand({ ...command, data: data.subarray(0, MAX_DATA) });
}

/** A template, or else the last object, takes all the bytes that are left. */
function mend(bytes: Uint8Array, steps: number): Uint8Array {
  if (steps === 0 || bytes.length < 2 || parseTlv(bytes)) return bytes;
  const [tag, length] = bytes;
  const value = bytes.subarray(2 + Math.max(length - LONG_LENGTH, 0));
  if (tag & CONSTRUCTED) return encodeTlv(tag, mend(value, steps - 1));
  const end = readTlv(bytes)?.encoded.length ?? bytes.length;
  const hasSibling = end < bytes.length && (bytes[end] & KIND) === (tag & KIND);
  if (!hasSibling) return encodeTlv(tag, value);
  return concatenate([bytes.subarray(0, end), mend(bytes.subarray(end), steps - 1)]);
}
