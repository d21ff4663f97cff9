import assert from "node:assert/strict";
import { Feed } from "../../../host-tools/panel/feed.ts";

const traffic = (text, id = "a") => ({ event: "traffic", id, text });
const state = (state, ...transitions) => ({ event: "state", id: "a", state, transitions });

async function readAll(feed, stream) {
  const [text] = await Promise.all([new Response(stream).text(), feed[Symbol.asyncDispose]()]);
  return text.trimEnd().split("\n").map((line) => JSON.parse(line));
}

Deno.test("a reader that lags keeps the notes and the latest state, and learns what it missed", async () => {
  const feed = new Feed();
  const stream = feed.open(["a"]);
  const [there, back] = [{ chart: "c", from: "x", to: "y" }, { chart: "c", from: "y", to: "x" }];
  feed.publish([{ event: "note", id: "a", text: "early" }, {
    event: "skipped",
    id: "a",
    count: 7,
  }]);
  for (let round = 0; round < 3000; round++) {
    feed.publish([traffic(round), state(round, there, back)]);
  }
  feed.publish([state("last", there)]);
  const [skipped, note, ...rest] = await readAll(feed, stream);
  assert.deepEqual(rest.pop(), state("last", back, there));
  assert.deepEqual([note.text, rest.length, rest.at(-1).text], ["early", 999, 2999]);
  assert.equal(skipped.count, 7 + 3000 - 999);
});

Deno.test("a new reader gets its own device's recent events", async () => {
  const feed = new Feed();
  for (let round = 0; round < 500; round++) feed.publish([traffic(round), traffic(round, "b")]);
  const stream = feed.open(["b"]);
  const events = await readAll(feed, stream);
  assert.deepEqual(events, Array.from({ length: 100 }, (_, index) => traffic(400 + index, "b")));
});

Deno.test("readers are limited, and one that leaves makes room", async () => {
  const feed = new Feed();
  const streams = Array.from({ length: 64 }, () => feed.open(["a"]));
  assert.throws(() => feed.open(["a"]), { status: 429 });
  await streams[0].cancel();
  assert.ok(feed.open(["a"]));
});
