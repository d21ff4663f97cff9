/** Wireshark's own link type, in which each packet names the dissector that is to read it. */

import type { Direction } from "../../../bus/wire.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { options, padded, type Tagged } from "./pcapng.ts";

export const Tag = {
  dissector: 12,
  sourceAddress: 20,
  destinationAddress: 21,
  portType: 24,
  sourcePort: 25,
  destinationPort: 26,
  protocolColumn: 33,
  direction: 35,
} as const;

/** A trace has no addresses, so these come from the range that RFC 5737 keeps for examples. */
export const DEVICE_ADDRESS = Uint8Array.of(192, 0, 2, 1);
export const PEER_ADDRESS = Uint8Array.of(192, 0, 2, 2);

export function exportedPdu(dissector: string, payload: Uint8Array, ...tags: Tagged[]): Uint8Array {
  return concatenate([options(textTag(Tag.dissector, dissector), ...tags), payload]);
}

/** For a protocol that Wireshark does not know. */
export function rawPdu(protocol: string, direction: Direction, payload: Uint8Array): Uint8Array {
  return exportedPdu(
    "data",
    payload,
    textTag(Tag.protocolColumn, protocol),
    ...addressTags(direction),
  );
}

/** Words of our own. The syslog dissector is the one that shows any text in the packet list. */
export function textPdu(text: string): Uint8Array {
  return exportedPdu("syslog", encodeUtf8(text));
}

export function addressTags(direction: Direction): Tagged[] {
  return [
    [Tag.sourceAddress, direction === "in" ? PEER_ADDRESS : DEVICE_ADDRESS],
    [Tag.destinationAddress, direction === "in" ? DEVICE_ADDRESS : PEER_ADDRESS],
  ];
}

/** Unlike an option's, a tag's length counts its padding. */
function textTag(tag: number, text: string): Tagged {
  return [tag, padded(encodeUtf8(text))];
}
