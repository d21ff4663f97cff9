/** One report, as the "FIDO U2F HID Protocol Specification" frames it. */

import { Assembler, describeMessage } from "../../../bus/usb/hid/connector.ts";
import {
  BROADCAST,
  FIRST_COMMAND,
  HidCommand,
  MAX_MESSAGE_BYTES,
  REPORT_BYTES,
  TYPE_OFFSET,
} from "../../../bus/usb/hid/packet.ts";
import { decodeMessage } from "../../../devices/quantum/message.ts";
import { Cursor } from "../cursor.ts";
import type { Format } from "../format.ts";
import { readCode, readNumber } from "../numbers.ts";

const LENGTH_BYTES = 2;

export const format: Format = {
  decode(input) {
    const cursor = new Cursor(input.bytes());
    // hidraw and hidapi take a zero before each report that is written.
    if (cursor.remaining === REPORT_BYTES + 1 && cursor.peek() === 0) {
      cursor.hex("report number", 1);
    }
    const { offset, remaining } = cursor;
    if (remaining !== REPORT_BYTES) {
      const reason = `a report has ${REPORT_BYTES} bytes, not ${remaining}`;
      cursor.fail(reason, Math.min(remaining, REPORT_BYTES));
    }
    readCode(cursor, "channel", TYPE_OFFSET, describeChannel);
    if (cursor.peek()! >= FIRST_COMMAND) readInitialisation(cursor);
    else readContinuation(cursor);

    const message = new Assembler().take(cursor.since(offset));
    const summary = message ? describeMessage("in", message, decodeMessage) : [];
    const fields = summary.map(({ text }) => ({ name: "summary", value: text }));
    return { fields: [...cursor.fields, ...fields], checks: [] };
  },
};

function readInitialisation(cursor: Cursor): void {
  readCode(cursor, "command", 1, nameOfCommand);
  const length = readNumber(cursor, "length", LENGTH_BYTES);
  if (length > MAX_MESSAGE_BYTES) {
    const reason = `the message claims ${length} bytes, and ${MAX_MESSAGE_BYTES} is the most`;
    cursor.fail(reason, cursor.offset - LENGTH_BYTES);
  }
  const here = Math.min(length, cursor.remaining);
  const meaning = here < length ? `${length - here} more in later reports` : undefined;
  if (here > 0) cursor.hex("data", here, meaning);
  if (cursor.remaining > 0) cursor.hex("padding", cursor.remaining);
}

function readContinuation(cursor: Cursor): void {
  readNumber(cursor, "sequence", 1);
  cursor.hex("data", cursor.remaining);
}

function describeChannel(channel: number): string | undefined {
  return channel === BROADCAST >>> 0 ? "broadcast" : undefined;
}

function nameOfCommand(command: number): string | undefined {
  return Object.entries(HidCommand).find(([, code]) => code === command)?.[0];
}
