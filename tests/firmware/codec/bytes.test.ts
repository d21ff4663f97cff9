import assert from "node:assert/strict";
import {
  concatenate,
  equalBytes,
  fromBigInt,
  toBigInt,
  viewOf,
} from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";

Deno.test("bytes are equal only at the same length", () => {
  assert.ok(equalBytes(concatenate([hex("01"), hex(""), hex("00")]), hex("0100")));
  for (const other of ["", "01", "0101", "010000"]) assert.ok(!equalBytes(hex("0100"), hex(other)));
});

Deno.test("numbers go high byte first", () => {
  assert.deepEqual(
    [fromBigInt(0), fromBigInt(0x123n), fromBigInt(1, 3)],
    ["00", "0123", "000001"].map(hex),
  );
  assert.deepEqual([hex(""), hex("FF00")].map(toBigInt), [0n, 0xff00n]);
  assert.throws(() => fromBigInt(0x1234, 1), RangeError);
  assert.equal(viewOf(hex("010203").subarray(1)).getUint16(0), 0x0203);
});
