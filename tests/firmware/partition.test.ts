import assert from "node:assert/strict";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import { Partition } from "../../firmware/partition.ts";
import { contentsOf, Storage } from "../../firmware/storage.ts";

Deno.test("a partition holds what a medium of its own would, under its prefix", () => {
  const outer = new Storage(new MemoryMedium());
  outer.write("outer", Uint8Array.of(9));
  outer.append("outer", Uint8Array.of(9));
  const media = [new Partition(outer, "card/"), new MemoryMedium()];
  for (const inner of media.map((medium) => new Storage(medium))) {
    for (const value of [1, 2, 3]) {
      inner.write(`key ${value}`, Uint8Array.of(value));
      inner.append("log", Uint8Array.of(value));
    }
    inner.commit();
    inner.remove("key 1");
    inner.trim("log", 1);
    inner.commit();
  }
  assert.deepEqual(contentsOf(media[0]), contentsOf(media[1]));
  assert.deepEqual(outer.keys(""), ["card/key 2", "card/key 3", "outer"]);
  outer.rollBack();
  assert.deepEqual(media[0].keys(""), []);
});
