/** "APDU-Test Card, Functional Requirements", version 1.1. */

import assert from "node:assert/strict";
import { ATR, boardOf, readerOf, reference, show } from "../../bus/iso7816/rig.ts";

const SELECT = "00 A4 04 04 0B E8 2B 06 01 04 01 81 C3 1F 02 02 00";
const FCP = "620E820178850201008905";
const GET_INFO = "80 F0 00 00 00";
const MOST = reference(65_535);

/** Commands to a card that was just reset, each with the data and status due. */
const REQUIREMENTS = {
  "FR.SELA.1": [[SELECT, `${FCP}0100FE00FE9000`], ["00 A4 04 04 05 A0 00 00 00 01 00", "6A82"]],
  "FR.CAS1.1": [["80 F1 00 00", "9000"], ["00 F1 00 00", "9000"]],
  "FX.CAS1.1": [["80 F1 00 00 01 AA", "6700"], ["80 F1 00 00 00", "6700"]],
  "FX.CAS1.2": [["80 F1 01 00", "6A86"], ["80 F1 00 01", "6A86"]],
  "FR.CAS2.1": [
    ["80 F2 00 20 0C", "A55A0000FFFFCAFEBABEA55A9000"],
    ["80 F2 00 00 00", "9000"],
    ["80 F2 10 00 00", `${reference(256)}9000`],
    ["80 F2 FF FF 00 FF FF", `${MOST}9000`],
    ["80 F2 FF FF 00 00 00", `${MOST}9000`],
  ],
  "FR.CAS2.2": [["80 F2 00 02 03", "A55A6282"], ["80 F2 00 02 00 01 00", "A55A6282"]],
  "FX.CAS2.1": [["80 F2 00 02 01 AA 00", "6700"]],
  "FR.CAS3.1": [[`80 F3 00 00 FF ${reference(255)}`, "9000"], [
    `80 F3 00 00 00 FF FF ${MOST}`,
    "9000",
  ]],
  "FX.CAS3.1": [["80 F3 00 00", "6700"], ["80 F3 00 00 00", "6700"]],
  "FX.CAS3.2": [["80 F3 01 00 01 AA", "6A86"], ["80 F3 00 01 01 AA", "6A86"]],
  "FX.CAS3.3": [["80 F3 00 00 02 AA", "6A80"], ["80 F3 00 00 01 AA BB CC", "6A80"]],
  "FR.CAS4.1": [["80 F4 00 08 01 AA 02", "A55A9000"], [
    `80 F4 FF FF 00 FF FF ${MOST} FF FF`,
    `${MOST}9000`,
  ]],
  "FR.CAS4.2": [["80 F4 00 02 01 AA 03", "A55A6282"], ["80 F4 00 02 01 AA 00", "A55A9000"]],
  "FX.CAS4.1": [["80 F4 00 02 02", "6700"]],
  "FX.CAS4.3": [["80 F4 00 02 05 AA 00", "6A80"], ["80 F4 00 02 00 01 00 AA 00 00", "6A80"]],
  "FR.INFO.1": [
    [GET_INFO, `${"00".repeat(12)}9000`],
    ["80 F4 00 02 03 AA BB CC 05", "A55A6282"],
    [GET_INFO, "80F4000200030003000500029000"],
    ["80 F0 00 00 0C", "80F4000200030003000500029000"],
    ["80 F3 00 00 05 AA", "6A80"],
    [GET_INFO, "80F3000000050001000000009000"],
  ],
  "FX.INFO.1": [["80 F0 00 00 01 AA 00", "6700"]],
  "FX.INFO.2": [["80 F0 00 00 0B", "6700"], ["80 F0 00 00 0D", "6700"], ["80 F0 00 00", "6700"]],
  "other refusals": [["80 F0 00 01 00", "6A86"], ["80 F5 00 00", "6D00"]],
};

for (const [name, exchanges] of Object.entries(REQUIREMENTS)) {
  Deno.test(`apdu-test: ${name}`, () => {
    const { send } = readerOf(boardOf());
    for (const [apdu, expected] of exchanges) assert.equal(send(apdu), expected, apdu.slice(0, 40));
  });
}

Deno.test("apdu-test: the ATR and the FCP follow the interface", () => {
  assert.equal(show(readerOf(boardOf()).slot.atr), ATR);
  const { slot, send } = readerOf(boardOf({ interface: "contactless" }));
  assert.match(show(slot.atr), /^3B 8E 80 01 80 31/);
  assert.equal(send(SELECT), `${FCP}81002000FE9000`);
});
