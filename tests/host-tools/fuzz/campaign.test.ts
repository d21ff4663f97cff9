import assert from "node:assert/strict";
import { recordFinding } from "../../../host-tools/fuzz/campaign.ts";
import { signatureOf } from "../../../host-tools/fuzz/problem.ts";
import { WatchedBoard } from "../../../host-tools/runtime/watched-board.ts";
import { scratch } from "../../support/cli.ts";
import { fuzz, replayed } from "./rig.ts";
import { Command, frameOf, strongbox } from "./strongbox.ts";

const ENOUGH_INPUTS = 1_000_000;
const DEEP_FLAW = "trusts a drawer's number";

/** Gives the finding with the frames it sends, and the events of its trace. */
async function find(target) {
  const { findings: [finding] } = await fuzz(target, ENOUGH_INPUTS);
  assert.ok(finding, "nothing was found");
  using folder = scratch();
  await recordFinding(target, finding.actions, folder.file("trace"));
  const events = await replayed(folder.file("trace"), target.device);
  const frames = finding.actions.map(({ send }) => send);
  const traced = events.map(({ input }) => input.frame).filter(Boolean);
  assert.deepEqual(traced.slice(0, frames.length), frames);
  const crash = events.find((event) => event.crash)?.crash;
  return { ...finding, frames, events, crash };
}

function impatience() {
  const usual = WatchedBoard.eventLimitMilliseconds;
  WatchedBoard.eventLimitMilliseconds = 300;
  return { [Symbol.dispose]: () => WatchedBoard.eventLimitMilliseconds = usual };
}

/** The sound strongbox, with `feed` in the way of each frame that echoes FF. */
function withHarnessThat(feed) {
  const target = strongbox();
  function connect(...parameters) {
    const harness = target.connect(...parameters);
    const usual = harness.feed.bind(harness);
    harness.feed = (frame) => {
      usual(frame);
      if (frame[0] === Command.echo && frame[1] === 0xff) return feed();
    };
    return harness;
  }
  return { ...target, connect };
}

Deno.test("a sound device gives no finding, and every transition is reached", async () => {
  const { findings, missing } = await fuzz(strongbox(), 20_000);
  assert.deepEqual({ findings, missing }, { findings: [], missing: [] });
});

Deno.test("an exception behind a checksum and three steps shrinks to four frames", async () => {
  const { kind, text, frames, crash } = await find(strongbox(DEEP_FLAW));
  const steps = [Command.greet, Command.unlock, Command.arm].map((command) => frameOf(command));
  assert.equal(kind, "exception");
  assert.deepEqual(frames, [...steps, frameOf(Command.open, frames[3][1])]);
  assert.equal(text, `there is no drawer ${frames[3][1]}`);
  assert.equal(crash, text);
});

Deno.test("without the repair of checksums, that exception is out of reach", async () => {
  const { findings } = await fuzz({ ...strongbox(DEEP_FLAW), repair: undefined }, 100_000);
  assert.deepEqual(findings, []);
});

Deno.test("an illegal transition", async () => {
  const { kind, frames, crash } = await find(strongbox("skips a check"));
  assert.equal(kind, "illegal transition");
  assert.deepEqual(frames, [frameOf(Command.greet), frameOf(Command.arm)]);
  assert.match(crash, /from greeted to armed/);
});

Deno.test("a malformed reply shrinks to the shortest request that gets one", async () => {
  const { kind, frames, events } = await find(strongbox("cuts a reply short"));
  assert.equal(kind, "malformed reply");
  assert.deepEqual(frames.map(({ length }) => length), [33]);
  assert.equal(events[1].outputs[0].frame.length, 32);
});

Deno.test("a device that no longer answers has the unanswered request in its trace", async () => {
  const { kind, frames, events } = await find(strongbox("goes deaf"));
  assert.equal(kind, "no answer");
  assert.deepEqual(frames.map(({ length }) => length), [1 + 61 + 4]);
  const { input, outputs } = events.findLast(({ input }) => input.frame);
  assert.deepEqual([input.frame, outputs], [frameOf(Command.echo), []]);
});

Deno.test("a counter that goes back", async () => {
  const { kind, text, frames } = await find(strongbox("reads a count as signed"));
  assert.equal(kind, "invariant");
  assert.deepEqual(frames, [frameOf(Command.pay, frames[0][1])]);
  assert.equal(text, `payments went back from 0 to ${frames[0][1] - 256}`);
});

Deno.test("a hang in the firmware", async () => {
  using _limit = impatience();
  const { kind, frames, crash } = await find(strongbox("spins"));
  assert.equal(kind, "hang");
  assert.deepEqual(frames, [frameOf(Command.echo, 0xff)]);
  assert.match(crash, /timed out/);
});

const HOST_HANGS = {
  "spins": () => {
    while (true);
  },
  "waits for ever": () => new Promise(() => {}),
};
for (const [name, hang] of Object.entries(HOST_HANGS)) {
  Deno.test(`host code that ${name} is a hang, and is recorded all the same`, async () => {
    using _limit = impatience();
    const target = withHarnessThat(hang);
    const { kind, frames } = await find({
      ...target,
      seeds: () => [[{ send: Uint8Array.of(Command.echo, 0xff) }]],
    });
    assert.deepEqual([kind, frames], ["hang", [Uint8Array.of(Command.echo, 0xff)]]);
  });
}

Deno.test("a seed gives the same run each time, and another seed gives another", async () => {
  const corpusOf = async (seed) => (await fuzz(strongbox(), 3000, { seed })).corpus;
  assert.deepEqual(await corpusOf("7"), await corpusOf("7"));
  assert.notDeepEqual(await corpusOf("7"), await corpusOf("8"));
});

Deno.test("the kept cases alone reach all that their run reached", async () => {
  const { corpus } = await fuzz(strongbox(), 20_000);
  assert.notDeepEqual((await fuzz(strongbox(), 0)).missing, []);
  assert.deepEqual((await fuzz(strongbox(), 0, { corpus })).missing, []);
});

Deno.test("one bug is reported once, whatever its numbers", async () => {
  const options = { isOver: (inputs) => inputs > 5000 };
  const { findings } = await fuzz(strongbox("reads a count as signed"), Infinity, options);
  assert.equal(findings.length, 1);
  const same = ["byte 0x1f of 'a' is 3A", "byte 0xff of 'b' is FF 00"];
  const other = "word 0xff of 'b' is FF";
  const signatures = [...same, other].map((text) => signatureOf({ kind: "exception", text }));
  assert.deepEqual(signatures.map((one) => one === signatures[0]), [true, true, false]);
});
