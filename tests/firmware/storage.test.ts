import assert from "node:assert/strict";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import { Storage } from "../../firmware/storage.ts";
import { Image } from "../../host-tools/runtime/image.ts";
import { scratch } from "../support/cli.ts";

const bytes = (...values) => Uint8Array.of(...values);

/** Both media must behave alike, so each test runs on each. */
function testMedia(title, test) {
  Deno.test(`${title}, in memory`, () => test(new MemoryMedium()));
  Deno.test(`${title}, in an image`, () => {
    using folder = scratch();
    Image.create(folder.file("a.img"), "tally", 0, { values: new Map(), logs: new Map() });
    using image = Image.open(folder.file("a.img"));
    test(image);
  });
}

testMedia("writes show at once, and reach the medium only with the commit", (medium) => {
  const storage = new Storage(medium);
  storage.write("a/1", bytes(1));
  storage.write("b", bytes());
  storage.append("log", bytes(2));
  assert.deepEqual([storage.read("a/1"), storage.record("log", 0)], [bytes(1), bytes(2)]);
  assert.deepEqual([medium.keys(""), medium.span("log").next], [[], 0]);
  storage.commit();
  assert.deepEqual([medium.keys("a/"), medium.read("b")], [["a/1"], bytes()]);
  assert.deepEqual(medium.record("log", 0), bytes(2));
});

testMedia("a roll-back forgets writes, removals and appends", (medium) => {
  const storage = new Storage(medium);
  storage.write("a", bytes(1));
  storage.commit();
  storage.remove("a");
  storage.append("log", bytes(2));
  assert.deepEqual(storage.keys(""), []);
  storage.rollBack();
  assert.equal(storage.commit(), undefined);
  assert.deepEqual([storage.read("a"), storage.span("log").next], [bytes(1), 0]);
});

testMedia("a trimmed log never uses a position again", (medium) => {
  const storage = new Storage(medium);
  for (const value of [0, 1, 2]) storage.append("log", bytes(value));
  storage.trim("log", 99);
  storage.commit();
  assert.equal(storage.record("log", 2), undefined);
  assert.equal(storage.append("log", bytes(3)), 3);
  assert.deepEqual(storage.span("log"), { first: 3, next: 4 });
});
