/** The TLV objects in a card's commands and responses, for people. */

import { concatenate } from "../../firmware/codec/bytes.ts";
import { formatHex, formatHexNumber } from "../../firmware/codec/hex.ts";
import { parseTlv } from "../../firmware/codec/tlv.ts";
import type { Decoded } from "../device.ts";

export const CONSTRUCTED = 0x20;
/** Primitive by its tag, though cards put objects in it. */
export const DISCRETIONARY_DATA = 0x53;
/** No tag starts with these, so a run of zeros is not taken for objects. */
export const PADDING = [0x00, 0xff];
/** What lies deeper is shown as bytes. */
const MAX_DEPTH = 16;
const MAX_SHOWN_BYTES = 48;

/** Follows one direction's data, which may be spread over a chain of APDUs. */
export class TlvOutline {
  private pieces: Uint8Array[] = [];

  /** A line for each object, once the data is whole. Data that is not TLV has none. */
  add(data: Uint8Array, more: boolean): Decoded[] {
    this.pieces.push(data);
    if (more) return [];
    return outline(concatenate(this.pieces.splice(0)), 0)
      .map((text) => ({ layer: "tlv", text, detail: true }));
  }

  clear(): void {
    this.pieces = [];
  }
}

export function brief(bytes: Uint8Array): string {
  const shown = formatHex(bytes.subarray(0, MAX_SHOWN_BYTES));
  return bytes.length > MAX_SHOWN_BYTES ? `${shown}... (${bytes.length} bytes)` : shown;
}

function outline(bytes: Uint8Array, depth: number): string[] {
  const objects = depth < MAX_DEPTH ? parseTlv(bytes) ?? [] : [];
  if (objects.some(({ encoded }) => PADDING.includes(encoded[0]))) return [];
  return objects.flatMap(({ tag, value, encoded }) => {
    const heading = "  ".repeat(depth) + formatHexNumber(tag);
    const nests = (encoded[0] & CONSTRUCTED) !== 0 || tag === DISCRETIONARY_DATA;
    const members = nests ? outline(value, depth + 1) : [];
    if (members.length > 0) return [heading, ...members];
    return [`${heading} = ${value.length > 0 ? brief(value) : "(empty)"}`];
  });
}
