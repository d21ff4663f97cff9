import assert from "node:assert/strict";
import { appendEvent } from "../../../../devices/fdm/buffer.ts";
import { COUNTERS } from "../../../../devices/fdm/counters.ts";
import { device } from "../../../../devices/fdm/mod.ts";
import { MUTATION_NAMES } from "../../../../devices/fdm/mutations.ts";
import { MAX_COUNTER } from "../../../../devices/fdm/verification-url.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { exercise } from "../../../../host-tools/drivers/fdm/exercise.ts";
import { testExercise, watched } from "../touring.ts";

testExercise(device, exercise, ["status", ...MUTATION_NAMES]);

Deno.test("a module that refuses everything still answers a ping", async () => {
  await using fdm = await watched(device, exercise, { error: "FDM_LOCKED" });
  await assert.rejects(exercise.tour(fdm), /FDM_LOCKED/);
  await exercise.ping(fdm);
});

Deno.test("repair gives a body a head that the link takes", async () => {
  await using fdm = await watched(device, exercise);
  await fdm.port.write(exercise.repair(encodeUtf8('{"i\n{"query":"{ status { initialized } }"}')));
  assert.deepEqual([...fdm.commands], ["status"]);
});

Deno.test("a wrap neither takes a counter back nor breaks a promise", async () => {
  await using fdm = await watched(device, exercise, { counters: `${MAX_COUNTER - 1}` });
  assert.deepEqual(exercise.counters(fdm.board.storage), { events: 0, uploaded: 0 });
  await exercise.tour(fdm);
  assert.equal(COUNTERS.require(fdm.board.storage).total, 15);
  assert.deepEqual(exercise.counters(fdm.board.storage), { events: 16, uploaded: 0 });
  assert.deepEqual(fdm.broken, []);
});

Deno.test("the watch sees a counter go back or skip, and an event that is not counted", async () => {
  const change = (counters) => (storage) =>
    COUNTERS.write(storage, { ...COUNTERS.require(storage), ...counters });
  const bugs = [change({ N: 4 }), change({ total: 6 }), (storage) => appendEvent(storage, {})];
  for (const bug of bugs) {
    await using fdm = await watched(device, exercise, { counters: "5" });
    bug(fdm.board.storage);
    await exercise.ping(fdm);
    assert.equal(fdm.broken.length, 1);
  }
});
