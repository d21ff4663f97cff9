import assert from "node:assert/strict";
import { encodeMessage } from "../../../bus/message.ts";
import { CLOUD } from "../../../devices/fdm/cloud/mod.ts";
import { SD_SLOT } from "../../../devices/sdc/connectors.ts";
import { AUDIT_TIMES } from "../../../devices/sdc/memory.ts";
import { decodeCase, encodeCase } from "../../../host-tools/fuzz/case.ts";
import { cardMovements } from "../../../host-tools/fuzz/far-ends.ts";
import { simulateForFuzzing, Subject } from "../../../host-tools/fuzz/subject.ts";
import { loadExercised } from "../../../host-tools/fuzz/targets/commands.ts";
import { TARGETS } from "../../../host-tools/fuzz/targets/mod.ts";

Deno.test("the tours get their uploads and audits through to the stand-ins", async () => {
  const [fdm, sdc] = [await loadExercised("fdm"), await loadExercised("sdc")];
  await using module = await simulateForFuzzing(fdm.device, fdm.exercise);
  await fdm.exercise.tour(module);
  assert.deepEqual(fdm.exercise.counters(module.board.storage), { events: 16, uploaded: 16 });
  await using controller = await simulateForFuzzing(sdc.device, sdc.exercise);
  await sdc.exercise.tour(controller);
  const audits = AUDIT_TIMES.read(controller.board.storage);
  assert.deepEqual(Object.keys(audits).sort(), ["local", "remote"]);
});

Deno.test("an answer can be late, missing or not stored, and a mark undoes each", async () => {
  const target = await TARGETS.fdm.load();
  const [[proper]] = await target.seeds().then((seeds) =>
    seeds.map((actions) => actions.filter((action) => "answer" in action))
  );
  const missing = encodeMessage({ id: 0, status: 0, headers: {}, reason: "timed out" });
  const cases = [
    [[], "operational"],
    [[{ connector: CLOUD, answer: missing, after: 0 }], "uninitialised"],
    [[{ ...proper, after: 2000 }], "uninitialised"],
    [[{ fail: "commit" }], "uninitialised"],
    [[], "operational"],
  ];
  await using subject = await Subject.open(target);
  const goBack = subject.mark();
  for (const [actions, state] of cases) {
    goBack();
    const saved = decodeCase(JSON.parse(encodeCase([...actions, { wait: 1000 }])));
    assert.equal(await subject.run(saved), undefined);
    assert.equal(subject.board.firmware.module.state, state);
    await subject.run([{ wait: 10_000 }]);
    assert.equal(subject.board.firmware.module.state, "operational");
  }
});

Deno.test("a memory card can be taken out and put back", async () => {
  const target = await TARGETS.sdc.load();
  const [insert, remove] = cardMovements(target.device);
  assert.equal(remove.connector, SD_SLOT);
  await using subject = await Subject.open(target);
  for (const [movement, state] of [[remove, "empty"], [insert, "inserted"]]) {
    await subject.run([movement, { wait: 0 }]);
    assert.equal(subject.board.firmware.localAudit.state, state);
  }
});
