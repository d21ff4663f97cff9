/** Every release must open these files, as the first one wrote them. Never make them again. */

import assert from "node:assert/strict";
import { replay } from "../../../host-tools/debugger/replay.ts";
import { readTrace } from "../../../host-tools/debugger/trace-reader.ts";
import { ROOT, scratch, solderlessJson } from "../../support/cli.ts";

const FOLDER = `${ROOT}tests/fixtures/format-1`;

Deno.test("a trace of format 1 opens", async () => {
  const { device, events, truncated, alteredLine } = await readTrace(`${FOLDER}/sdc.trace`);
  assert.deepEqual([device.name, events.length], ["sdc", 47]);
  assert.deepEqual([truncated, alteredLine], [false, undefined]);
  assert.equal(events.flatMap(({ faults = [] }) => faults).length, 2);
});

// If the SDC's behaviour changes on purpose, expect the first difference here instead.
Deno.test("a trace of format 1 replays", async () => {
  assert.equal(replay(await readTrace(`${FOLDER}/sdc.trace`)), undefined);
});

Deno.test("an image of format 1 opens, and goes on from its last receipt", async () => {
  using folder = scratch();
  const image = folder.file("sdc.img");
  Deno.copyFileSync(`${FOLDER}/sdc.img`, image);
  await solderlessJson("call", image, "sell", "number=2");
  const { counters, journal } = await solderlessJson("inspect", image);
  assert.deepEqual([counters.total, journal[0].signature], [2, "HORF5Z44NFVSNRBY"]);
});
