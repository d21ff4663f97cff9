/** A command or a response (ISO/IEC 7816-3, 12.1). */

import { cardConnector } from "../../../bus/iso7816/connector.ts";
import {
  CommandApdu,
  HEADER_BYTES,
  MAX_RESPONSE_BYTES,
  STATUS_BYTES,
} from "../../../firmware/card/apdu.ts";
import { Cursor } from "../cursor.ts";
import type { Format, Options } from "../format.ts";
import { readCode, readNumber } from "../numbers.ts";
import { guessObjects } from "./tlv.ts";

export const format: Format = {
  decode(input, options) {
    const bytes = input.bytes();
    const cursor = new Cursor(bytes);
    if (options.has("response")) readResponse(cursor);
    else readCommand(cursor, bytes);
    const summary = { name: "summary", value: summariseApdu(bytes, options) };
    return { fields: [...cursor.fields, summary], checks: [] };
  },
};

/** In the debugger's words. */
export function summariseApdu(apdu: Uint8Array, options: Options): string {
  const [{ text }] = cardConnector({}).decodeMessage!(options.has("response") ? "out" : "in", apdu);
  return text;
}

function readCommand(cursor: Cursor, bytes: Uint8Array): void {
  for (const name of ["CLA", "INS", "P1", "P2"]) readCode(cursor, name, 1);
  const command = new CommandApdu();
  if (!command.parse(bytes, bytes.length)) cursor.fail(describeMisfit(command), HEADER_BYTES);
  const { extended, dataLength, expectedLength } = command;
  const fieldBytes = extended ? 2 : 1;
  if (extended) cursor.hex("extension", 1, "lengths take two bytes");
  if (dataLength > 0) readData(cursor, readNumber(cursor, "Lc", fieldBytes));
  if (expectedLength > 0) readNumber(cursor, "Le", fieldBytes, () => `Ne ${expectedLength}`);
}

function describeMisfit({ dataOffset, declaredLength, dataLength }: CommandApdu): string {
  if (dataOffset === 0) return "an extended length needs 3 bytes, with 2 left";
  return `Lc claims ${declaredLength} bytes, with ${dataLength} after it`;
}

function readResponse(cursor: Cursor): void {
  if (cursor.remaining > MAX_RESPONSE_BYTES) {
    cursor.fail(`a response has at most ${MAX_RESPONSE_BYTES} bytes`, MAX_RESPONSE_BYTES);
  }
  if (cursor.remaining > STATUS_BYTES) readData(cursor, cursor.remaining - STATUS_BYTES);
  readCode(cursor, "status", STATUS_BYTES);
}

function readData(cursor: Cursor, length: number): void {
  const { offset } = cursor;
  const data = cursor.take("the data", length);
  cursor.note("data", offset, { value: data.toHex(), fields: guessObjects(data, offset) });
}
