import assert from "node:assert/strict";
import { appendEvent } from "../../../../devices/fdm/buffer.ts";
import { COUNTERS } from "../../../../devices/fdm/counters.ts";
import { device } from "../../../../devices/fdm/mod.ts";
import { MUTATION_NAMES } from "../../../../devices/fdm/mutations.ts";
import { MAX_COUNTER } from "../../../../devices/fdm/verification-url.ts";
import { exercise } from "../../../../host-tools/drivers/fdm/exercise.ts";
import { testExercise, watched } from "../touring.ts";

testExercise(device, exercise, ["status", ...MUTATION_NAMES]);

Deno.test("a module that refuses everything still answers a ping", async () => {
  await using fdm = await watched(device, exercise, { error: "FDM_LOCKED" });
  await assert.rejects(exercise.tour(fdm), /FDM_LOCKED/);
  await exercise.ping(fdm);
});

Deno.test("the audit passes a wrap, and sees a gap, a number used twice and a lost event", async () => {
  await using fdm = await watched(device, exercise, { counters: `${MAX_COUNTER - 1}` });
  await exercise.tour(fdm);
  const { storage } = fdm.board;
  assert.equal(exercise.audit(storage), undefined);
  for (const totalCounter of [15, 17]) {
    const canonical = JSON.stringify({ eventLabel: "N", eventCounter: 1, totalCounter });
    appendEvent(storage, { canonical });
    assert.equal(exercise.audit(storage), `counter total is ${totalCounter} after 15`);
    storage.rollBack();
  }
  COUNTERS.write(storage, { ...COUNTERS.require(storage), total: 16 });
  assert.match(exercise.audit(storage), /total stands at 16, but its last event has 15/);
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
