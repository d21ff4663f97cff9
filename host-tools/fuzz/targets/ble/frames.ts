/** Valid L2CAP frames for the wallet, which the Bluetooth targets start from. */

import { Channel, encodeFrame } from "../../../../bus/ble/l2cap.ts";
import { hex } from "../../../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";

const REQUEST = encodeUtf8("request\r\n").toHex();

export const LARGEST_MTU: Uint8Array = attFrame("02 0502");
export const SUBSCRIBE: Uint8Array = attFrame("12 0B00 0100");
/** The wallet answers it with a notification. */
export const WRITE_REQUEST: Uint8Array = attFrame(`12 0800 ${REQUEST}`);
export const READ_APPEARANCE: Uint8Array = attFrame("0A 0500");
export const APPEARANCE: Uint8Array = hex("0B 0000");

export const EVERY_REQUEST: readonly Uint8Array[] = [
  ...[
    "10 0100 FFFF 0028",
    "06 0100 FFFF 0028 0018",
    "08 0100 FFFF 0328",
    "08 0600 FFFF 0328",
    "04 0100 FFFF",
    "04 0800 0B00",
    "0A 0300",
    "0C 0600 0400",
  ].map(attFrame),
  SUBSCRIBE,
  WRITE_REQUEST,
  LARGEST_MTU,
  ...[
    "08 0100 FFFF FB349B5F80000080 00100000 002A 0000",
    "08 0100 FFFF 9ECADC240EE5A9E093F3A3B50200406E",
    `52 0800 ${REQUEST}`,
    `16 0800 0000 ${REQUEST}`,
    `16 0800 0900 ${"0A".repeat(300)}`,
    "18 01",
  ].map(attFrame),
  // Requests for new connection parameters, and for pairing.
  encodeFrame(Channel.signalling, hex("12 01 0800 1800 2800 0000 2A00")),
  encodeFrame(Channel.security, hex("01 03 00 01 10 07 07")),
];

function attFrame(pdu: string): Uint8Array {
  return encodeFrame(Channel.attributes, hex(pdu));
}
