import assert from "node:assert/strict";
import { parseFault } from "../../bus/fault.ts";
import { DEVICES } from "../../devices/mod.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { simulate, START_TIME } from "../support/simulation.ts";
import { COUNT, device as tally } from "../support/tally.ts";

/** A tally that echoes. `heard` has each reply, and the time of one that came late. */
async function sabotage(faults, seed = "1") {
  const simulation = await simulate(tally, {}, { faults, seed });
  const { board } = simulation;
  const [heard, reports] = [[], []];
  board.observers.add({ fault: (text) => reports.push(text) });
  board.wire.connect(0, {
    receive(_connector, bytes, offset, length) {
      const late = board.clock.now - START_TIME;
      heard.push(decodeLatin1(bytes, offset, length) + (late ? `@${late}` : ""));
    },
  });
  const send = (...frames) => frames.forEach((frame) => board.wire.send(0, encodeLatin1(frame)));
  return Object.assign(simulation, { heard, reports, send });
}

for (
  const [faults, expected] of Object.entries({
    "drop": "b c d",
    "drop:nth=4": "a c d",
    "drop:nth=3,direction=in": "a b d",
    "drop:rate=100%": "",
    "drop:rate=0": "a b c d",
    "drop drop": "c d",
    "duplicate:nth=2,direction=in": "a b b c d",
    "duplicate:nth=2,direction=out": "a b b c d",
    "delay:nth=2,direction=out": "a b@1500 c@1500 d@1500",
    "delay:ms=10 delay:nth=3,ms=30,direction=in": "a@10 b@10 c@30 d@30",
    "reorder": "b a c d",
    "reorder:nth=4,direction=out": "a b c d@100",
    "reorder:rate=1,direction=in": "b a d c",
    "cut-mid-reply:nth=2": "a",
    "delay:direction=out cut-mid-reply:nth=2": "",
  })
) {
  Deno.test(`with ${faults}, the echo of a b c d is "${expected}"`, async () => {
    await using line = await sabotage(faults.split(" "));
    line.send("a", "b", "c", "d");
    await line.advance(5000);
    assert.equal(line.heard.join(" "), expected);
    assert.ok(line.board.powered);
  });
}

Deno.test("corrupt flips one bit, and says which", async () => {
  await using line = await sabotage(["corrupt:direction=out"]);
  line.send("\0");
  const byte = line.heard[0].charCodeAt(0);
  assert.ok(Number.isInteger(Math.log2(byte)));
  const hex = byte.toString(16).padStart(2, "0");
  assert.deepEqual(line.reports, [`corrupt: 1 bytes from the device, byte 0 from 00 to ${hex}`]);
});

Deno.test("split waits for a frame that has two parts", async () => {
  await using line = await sabotage(["split:ms=7"]);
  line.send("a", "bc");
  await line.advance(100);
  assert.deepEqual(line.heard, ["a", "b", "c@7"]);
});

for (
  const [kind, count, powered] of [
    ["cut-before-commit", 0, false],
    ["cut-after-commit", 1, false],
    ["cut-mid-reply", 1, false],
    ["fail-storage", 0, true],
  ]
) {
  Deno.test(`${kind} leaves a count of ${count} and no reply, and the device returns`, async () => {
    await using line = await sabotage([kind]);
    line.send("+");
    assert.deepEqual([COUNT.require(line.board.storage), line.heard], [count, []]);
    assert.equal(line.board.powered, powered);
    await line.advance(500);
    line.send("+");
    assert.deepEqual(line.heard, [`${String.fromCharCode(count + 1)}@500`]);
    assert.deepEqual(line.station.saboteur.faults, []);
  });
}

Deno.test("the end of an outage does not wake a device that was switched off since", async () => {
  await using line = await sabotage(["cut-after-commit"]);
  line.send("+");
  line.board.powerOn();
  line.board.powerOff();
  await line.advance(5000);
  assert.equal(line.board.powered, false);
});

Deno.test("a rate strikes about that often, and the seed decides where", async () => {
  const survivors = async (seed) => {
    await using line = await sabotage(["drop:rate=25%,direction=in"], seed);
    for (let index = 0; index < 1000; index++) line.send(`${index % 10}`);
    return line.heard.join("");
  };
  const first = await survivors("1");
  assert.ok(Math.abs(first.length - 750) < 50, `${first.length}`);
  assert.equal(await survivors("1"), first);
  assert.notEqual(await survivors("2"), first);
});

Deno.test("a fault that makes no sense is refused with the reason", async () => {
  const { device: wallet } = await DEVICES.quantum();
  for (
    const [text, reason, device = tally] of [
      ["dorp", /drop/],
      ["drop:3", /NAME=VALUE/],
      ["drop:nth=0", /nth must be a whole number from 1/],
      ["drop:rate=5", /rate must be a number from 0 to 1, or a percentage/],
      ["drop:nth=1,rate=1", /not both/],
      ["drop:ms=5", /drop takes no ms/],
      ["delay:ms=0", /ms must be a whole number from 1/],
      ["fail-storage:direction=in", /fail-storage takes no direction/],
      ["pull-card", /needs a card/],
      ["split", /whole packets/, wallet],
    ]
  ) {
    const refused = (error) => error instanceof UsageError && reason.test(error.message);
    assert.throws(() => parseFault(text, device), refused, text);
  }
});
