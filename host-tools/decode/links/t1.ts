/** One block of T=1 (ISO/IEC 7816-3, 11.3). */

import { Block, crc, LENGTH_OFFSET, MAX_FIELD_SIZE } from "../../../bus/iso7816/block.ts";
import { describeBlock } from "../../../bus/iso7816/connector.ts";
import { exclusiveOr } from "../../../firmware/buffers.ts";
import { fromBigInt } from "../../../firmware/codec/bytes.ts";
import { Cursor } from "../cursor.ts";
import { type Check, checkEqual, type Format } from "../format.ts";
import { readCode, readNumber } from "../numbers.ts";
import { summariseApdu } from "./apdu.ts";

const CRC_BYTES = 2;

export const format: Format = {
  decode(input, options) {
    const bytes = input.bytes();
    const cursor = new Cursor(bytes);
    readCode(cursor, "NAD", 1);
    readCode(cursor, "PCB", 1);
    const length = readNumber(cursor, "LEN", 1);
    if (length > cursor.remaining) {
      cursor.fail(`LEN claims ${length} bytes, with ${cursor.remaining} left`, LENGTH_OFFSET);
    }
    const information = length > 0 ? cursor.hex("INF", length) : undefined;
    const checksum = readChecksum(cursor);
    cursor.expectEnd("the block");

    const block = new Block();
    block.append(bytes);
    if (!block.isValid(MAX_FIELD_SIZE)) {
      const detail = "PCB and LEN make no I-, R- or S-block";
      return { fields: cursor.fields, checks: [checksum, { name: "kind", ok: false, detail }] };
    }
    const fields = [...cursor.fields, { name: "summary", value: describeBlock(block) }];
    if (information && block.kind === "I" && !block.more) {
      fields.push({ name: "APDU", value: summariseApdu(information, options) });
    }
    return { fields, checks: [checksum, { name: "kind", ok: true }] };
  },
};

/** The ATR chooses between the two. Without it, we go by how many bytes are left. */
function readChecksum(cursor: Cursor): Check {
  const covered = cursor.since(0);
  const [name, due] = cursor.remaining === CRC_BYTES
    ? ["CRC", fromBigInt(crc(covered, covered.length), CRC_BYTES)]
    : ["LRC", Uint8Array.of(exclusiveOr(covered, 0, covered.length))];
  return checkEqual(name, cursor.hex(name, due.length).toHex(), due.toHex());
}
