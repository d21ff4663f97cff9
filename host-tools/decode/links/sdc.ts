/** One request or reply of the "Technical Specification for CIS/SDC". */

import { createDecoder } from "../../../devices/sdc/decoder.ts";
import {
  checkFrame,
  CHECKSUM_BYTES,
  DATA_OFFSET,
  DELIMITER,
  LENGTH_OFFSET,
  lengthByte,
  NAK,
  POSTAMBLE,
  PREAMBLE,
  STATUS_BYTES,
  SYN,
  TERMINATOR,
  TRAILER_BYTES,
} from "../../../devices/sdc/frame.ts";
import { COMMAND_NAMES } from "../../../devices/sdc/protocol.ts";
import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { Cursor } from "../cursor.ts";
import type { Field, Format } from "../format.ts";
import { readCode } from "../numbers.ts";

const MIN_FRAME_BYTES = DATA_OFFSET + TRAILER_BYTES;

export const format: Format = {
  recognises(input) {
    const [first, length] = input.peek(2);
    return first === PREAMBLE && length >= lengthByte(MIN_FRAME_BYTES);
  },
  decode(input) {
    const bytes = input.bytes();
    if (bytes.length === 1 && (bytes[0] === NAK || bytes[0] === SYN)) {
      return { fields: [{ ...summarise(bytes, true), offset: 0, length: 1 }], checks: [] };
    }
    const cursor = new Cursor(bytes);
    const isReply = readFrame(cursor, bytes.length);
    // The layout has been read, so only the checksum is left to be wrong.
    const fault = checkFrame(bytes, bytes.length);
    return {
      fields: fault ? cursor.fields : [...cursor.fields, summarise(bytes, isReply)],
      checks: [{ name: "BCC", ok: fault === undefined, detail: fault?.reason }],
    };
  },
};

/** Says whether it is a reply, which has status bytes. */
function readFrame(cursor: Cursor, size: number): boolean {
  readMark(cursor, "preamble", PREAMBLE);
  readLength(cursor, size);
  readCode(cursor, "SEQ", 1);
  readCode(cursor, "CMD", 1, (command) => COMMAND_NAMES[command]);
  const body = cursor.remaining - TRAILER_BYTES;
  const isReply = body >= STATUS_BYTES && cursor.peek(body - STATUS_BYTES) === DELIMITER;
  readText(cursor, "data", isReply ? body - STATUS_BYTES : body);
  if (isReply) {
    readMark(cursor, "delimiter", DELIMITER);
    readText(cursor, "status", STATUS_BYTES - 1);
  }
  readMark(cursor, "postamble", POSTAMBLE);
  cursor.hex("BCC", CHECKSUM_BYTES);
  readMark(cursor, "terminator", TERMINATOR);
  return isReply;
}

function readLength(cursor: Cursor, size: number): void {
  const claimed = readCode(cursor, "LEN", 1) - lengthByte(0);
  if (claimed < MIN_FRAME_BYTES) cursor.fail("LEN is too small for any frame", LENGTH_OFFSET);
  if (claimed !== size) {
    cursor.fail(`LEN claims a frame of ${claimed} bytes, but it has ${size}`, LENGTH_OFFSET);
  }
}

function readMark(cursor: Cursor, name: string, due: number): void {
  if (readCode(cursor, name, 1) === due) return;
  cursor.fail(`the ${name} must be ${formatHexNumber(due)}`, cursor.offset - 1);
}

function readText(cursor: Cursor, name: string, length: number): void {
  const { offset } = cursor;
  if (length > 0) cursor.note(name, offset, { value: decodeLatin1(cursor.take(name, length)) });
}

/** In the debugger's words. */
function summarise(frame: Uint8Array, isReply: boolean): Field {
  const pieces = createDecoder()(isReply ? "out" : "in", frame);
  return { name: "summary", value: pieces.map(({ text }) => text).join("; ") };
}
