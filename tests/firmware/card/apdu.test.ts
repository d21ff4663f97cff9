import assert from "node:assert/strict";
import { CommandApdu, encodeCommand } from "../../../firmware/card/apdu.ts";
import { hex } from "../../../firmware/codec/hex.ts";

const CASES = [
  ["1", "", 0, 0],
  ["2S", "01", 0, 1],
  ["2S", "00", 0, 256],
  ["3S", "01 AA", 1, 0],
  ["4S", `FF ${"AA".repeat(255)} 00`, 255, 256],
  ["2E", "00 0101", 0, 257],
  ["2E", "00 0000", 0, 65_536],
  ["3E", "00 0001 AA", 1, 0],
  ["4E", `00 FFFF ${"AA".repeat(65_535)} FFFF`, 65_535, 65_535],
];

Deno.test("all seven cases of APDU are read and written", () => {
  const command = new CommandApdu();
  for (const [name, body, dataLength, expectedLength] of CASES) {
    const bytes = hex(`80 CA 01 02 ${body}`);
    const data = new Uint8Array(dataLength).fill(0xaa);
    const fields = {
      cla: 0x80,
      ins: 0xca,
      p1: 1,
      p2: 2,
      expectedLength,
      extended: name[1] === "E",
    };
    assert.ok(command.parse(bytes, bytes.length), name);
    assert.partialDeepStrictEqual({ ...command }, fields);
    assert.deepEqual(command.data(), data);
    assert.deepEqual(encodeCommand({ ...fields, data }), bytes);
  }
});

Deno.test("lengths that fit no case are refused", () => {
  for (
    const body of ["02 AA", "01 AA 0000", "00 01", "00 0000 AA", "00 0000 0000", "00 0001 AA 00"]
  ) {
    const bytes = hex(`00 CA 00 00 ${body}`);
    assert.equal(new CommandApdu().parse(bytes, bytes.length), false, body);
  }
  assert.throws(() => encodeCommand({ ins: 0, data: new Uint8Array(65_536) }), RangeError);
});
