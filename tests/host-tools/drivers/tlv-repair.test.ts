import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { repairTlvCommand } from "../../../host-tools/drivers/tlv-repair.ts";

const VERIFY = 0x20;
const repairs = (damaged, mended = damaged) =>
  assert.deepEqual(repairTlvCommand(hex(damaged), [VERIFY]), hex(mended));

Deno.test("a value that grew or shrank gets its lengths, at each level", () => {
  repairs("0087119A 07 7C05 8200 8101 AABBCC", "0087119A 09 7C07 8200 8103 AABBCC");
  repairs("00DB3FFF 0A 5C03 5FC109 5303 AA", "00DB3FFF 08 5C03 5FC109 5301 AA");
});

Deno.test("a sound command, a PIN and part of a chain keep their data", () => {
  repairs("0087119A 07 7C05 8200 8101 AA 00");
  repairs("00200080 08 313233", "00200080 03 313233");
  repairs("10DB3FFF 04 5382 0100");
  repairs("00");
});
