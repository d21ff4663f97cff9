/** The answer to reset (ISO/IEC 7816-3, 8), of any card: ours all offer T=1, but others need not. */

import {
  DIRECT_CONVENTION,
  HAS_TA,
  HAS_TB,
  HAS_TC,
  HAS_TD,
  readAtr,
  T1,
} from "../../../bus/iso7816/atr.ts";
import { exclusiveOr } from "../../../firmware/buffers.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { Cursor } from "../cursor.ts";
import { type Check, checkEqual, type Field, type Format } from "../format.ts";
import { readCode } from "../numbers.ts";

const INVERSE_CONVENTION = 0x3f;
const CONVENTIONS: Readonly<Record<number, string | undefined>> = {
  [DIRECT_CONVENTION]: "direct convention",
  [INVERSE_CONVENTION]: "inverse convention",
};
const MAX_BYTES = 33;
const LOW_BITS = 0x0f;
/** Tables 7 and 8, by the halves of TA1. A zero is reserved. */
const FI = [372, 372, 558, 744, 1116, 1488, 1860, 0, 0, 512, 768, 1024, 1536, 2048];
const DI = [0, 1, 2, 4, 8, 16, 32, 64, 12, 20];

export const format: Format = {
  recognises(input) {
    const start = input.peek(MAX_BYTES + 1);
    return start[0] in CONVENTIONS && start.length <= MAX_BYTES;
  },
  decode(input) {
    const bytes = input.bytes();
    const cursor = new Cursor(bytes);
    if (bytes.length > MAX_BYTES) cursor.fail(`an ATR has at most ${MAX_BYTES} bytes`, MAX_BYTES);
    const convention = readCode(cursor, "TS", 1, (code) => CONVENTIONS[code]);
    if (!(convention in CONVENTIONS)) cursor.fail("an ATR starts with 3B or 3F", 0);
    const first = readCode(cursor, "T0", 1, (code) => `historical bytes: ${code & LOW_BITS}`);
    const protocols = readInterfaceBytes(cursor, first);
    readHistoricalBytes(cursor, first & LOW_BITS);
    const check = readCheckByte(cursor, protocols);
    cursor.expectEnd("the ATR");
    const parameters = protocols.includes(T1) ? [describeT1(bytes)] : [];
    return { fields: [...cursor.fields, ...parameters], checks: [check] };
  },
};

/** Gives the protocols that they name. */
function readInterfaceBytes(cursor: Cursor, indicator: number): number[] {
  const protocols: number[] = [];
  for (let group = 1;; group++) {
    if (indicator & HAS_TA) {
      readCode(cursor, `TA${group}`, 1, group === 1 ? describeSpeed : undefined);
    }
    if (indicator & HAS_TB) readCode(cursor, `TB${group}`, 1);
    if (indicator & HAS_TC) readCode(cursor, `TC${group}`, 1);
    if (!(indicator & HAS_TD)) return protocols;
    indicator = readCode(cursor, `TD${group}`, 1, (code) => `T=${code & LOW_BITS}`);
    protocols.push(indicator & LOW_BITS);
  }
}

function readHistoricalBytes(cursor: Cursor, count: number): void {
  if (count === 0) return;
  const bytes = cursor.take("the historical field", count);
  const meaning = /[ -~]{4,}/.exec(decodeLatin1(bytes))?.[0];
  cursor.note("historical bytes", cursor.offset - count, { value: bytes.toHex(), meaning });
}

function readCheckByte(cursor: Cursor, protocols: readonly number[]): Check {
  if (protocols.every((protocol) => protocol === 0)) {
    return { name: "TCK", ok: null, detail: "a card that offers only T=0 sends none" };
  }
  const due = Uint8Array.of(exclusiveOr(cursor.since(0), 1, cursor.offset));
  return checkEqual("TCK", cursor.hex("TCK", 1).toHex(), due.toHex());
}

function describeSpeed(code: number): string {
  return `Fi ${FI[code >> 4] || "reserved"}, Di ${DI[code & LOW_BITS] || "reserved"}`;
}

function describeT1(atr: Uint8Array): Field {
  const { fieldSize, waitingIntegers, usesCrc } = readAtr(atr);
  const fields = [
    { name: "IFSC", value: fieldSize },
    { name: "BWI", value: waitingIntegers >> 4 },
    { name: "CWI", value: waitingIntegers & LOW_BITS },
    { name: "checksum", value: usesCrc ? "CRC" : "LRC" },
  ];
  return { name: "T=1", fields };
}
