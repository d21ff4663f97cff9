import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { Random } from "../../firmware/random.ts";

const sha256 = (bytes) => new Uint8Array(createHash("sha256").update(bytes).digest());

Deno.test("the generator is SHA-256 of the hashed seed and a counter", () => {
  const seed = Uint8Array.of(7);
  const block = (count) => sha256(Uint8Array.of(...sha256(seed), 0, 0, 0, 0, 0, 0, 0, count));
  assert.deepEqual([...new Random(seed).bytes(40)], [...block(1), ...block(2).subarray(0, 8)]);
});

Deno.test("below reaches every number under its limit, and no other", () => {
  const random = new Random(Uint8Array.of(1));
  const drawn = new Set(Array.from({ length: 200 }, () => random.below(5)));
  assert.deepEqual([...drawn].sort(), [0, 1, 2, 3, 4]);
});
