import assert from "node:assert/strict";
import { decodeRequest, encodeRequest } from "../../../../devices/sdc/frame.ts";
import { IDENTITY } from "../../../../devices/sdc/identity.ts";
import { RECEIPTS, Z_REPORTS } from "../../../../devices/sdc/journal.ts";
import { device } from "../../../../devices/sdc/mod.ts";
import { COMMAND_NAMES } from "../../../../devices/sdc/protocol.ts";
import { UndoableMedium } from "../../../../bus/trace/undoable-medium.ts";
import { contentsOf } from "../../../../firmware/storage.ts";
import { exercise } from "../../../../host-tools/drivers/sdc/exercise.ts";
import { vaultIn } from "../../../../host-tools/drivers/sdc/journal-audit.ts";
import { testExercise, watched } from "../touring.ts";

testExercise(device, exercise, Object.values(COMMAND_NAMES));

Deno.test("a ping is answered after half a frame and unread replies", async () => {
  await using sdc = await watched(device, exercise);
  const frame = encodeRequest({ sequence: 0x21, command: 0xe5, data: "refused" });
  await sdc.port.write(Uint8Array.of(...frame, ...frame.subarray(0, 6)));
  await exercise.ping(sdc);
});

Deno.test("repair frames whatever it is given", () => {
  const frame = encodeRequest({ sequence: 0x21, command: 0xc8, data: "1" });
  const longer = Uint8Array.from([...frame].toSpliced(4, 0, 0x39));
  assert.equal(decodeRequest(exercise.repair(longer)).data, "91");
  for (const length of [0, 3, 1000]) {
    assert.ok("data" in decodeRequest(exercise.repair(new Uint8Array(length).fill(0x41))));
  }
});

Deno.test("the counters go back when commits are lost", async () => {
  await using sdc = await watched(device, exercise);
  const copy = new UndoableMedium();
  copy.apply(contentsOf(sdc.board.medium));
  sdc.board.observers.add({ committed: (changes) => copy.apply(changes) });
  await exercise.tour(sdc);
  const { receipts, N, sales, lines } = exercise.counters(copy);
  assert.deepEqual([receipts, N, sales, lines], [7, 2, 6900_00, 3]);
  copy.undoTo(1);
  assert.equal(exercise.counters(copy).receipts, 0);
});

Deno.test("the watch sees an early receipt, and a change to what is locked", async () => {
  await using fresh = await watched(device, exercise);
  fresh.board.storage.append(RECEIPTS.name, Uint8Array.of(0));
  await exercise.ping(fresh);
  assert.deepEqual(fresh.broken, ["no receipt is signed before activation"]);

  await using active = await watched(device, exercise, { activated: "true" });
  const { storage } = active.board;
  IDENTITY.write(storage, { ...IDENTITY.require(storage), tin: "999999999" });
  await exercise.ping(active);
  assert.match(active.broken.join(), /^activation locks/);
});

Deno.test("the audit sees a gap, a number used twice and a day closed twice", async () => {
  await using sdc = await watched(device, exercise);
  await exercise.tour(sdc);
  const { storage } = sdc.board;
  const vault = vaultIn(storage);
  assert.equal(exercise.audit(storage), undefined);
  const first = RECEIPTS.read(vault, 0);
  for (const [typeCounter, totalCounter] of [[3, 7], [3, 9], [2, 8]]) {
    RECEIPTS.append(vault, { ...first, stamp: { ...first.stamp, typeCounter, totalCounter } });
    assert.equal(exercise.audit(storage), `receipt 3/8 is numbered ${typeCounter}/${totalCounter}`);
    storage.rollBack();
  }
  Z_REPORTS.append(vault, Z_REPORTS.read(vault, 0));
  assert.match(exercise.audit(storage), /Z reports are not numbered/);
});
