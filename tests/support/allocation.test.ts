import assert from "node:assert/strict";
import { assertAllocatesNothing } from "./allocation.ts";

Deno.test("the allocation check catches one subarray a frame", () => {
  const bytes = new Uint8Array(64);
  const kept = [bytes];
  assert.throws(
    () => assertAllocatesNothing((run) => kept[0] = bytes.subarray(run & 31)),
    /allocated \d+/,
  );
});
