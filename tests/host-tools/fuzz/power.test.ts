import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import { findCuts, tryCut } from "../../../host-tools/fuzz/power.ts";
import { loadExercised } from "../../../host-tools/fuzz/targets/commands.ts";
import { scratch } from "../../support/cli.ts";
import { replayed } from "./rig.ts";
import { strongbox } from "./strongbox.ts";

async function sweep({ device, exercise }) {
  const outcomes = {};
  for (const cut of await findCuts(device, exercise)) {
    outcomes[cut] = (await tryCut(device, exercise, cut))?.text;
  }
  return outcomes;
}

Deno.test("a device that commits in one step survives a cut at each of its commits", async () => {
  const outcomes = await sweep(strongbox());
  assert.equal(Object.keys(outcomes).filter((cut) => cut.includes("commit")).length, 2 * 2);
  assert.deepEqual(Object.values(outcomes).filter(Boolean), []);
});

Deno.test("a device that commits in two steps fails at the cuts between them", async () => {
  const { device, exercise } = strongbox("commits in two steps");
  const failed = Object.entries(await sweep({ device, exercise })).filter(([, text]) => text);
  assert.deepEqual(Object.fromEntries(failed), {
    "cut-after-commit:nth=1": "a receipt is missing",
    "cut-before-commit:nth=2": "a receipt is missing",
    "cut-after-commit:nth=3": "a receipt is missing",
    "cut-before-commit:nth=4": "a receipt is missing",
  });
  using folder = scratch();
  await tryCut(device, exercise, failed[0][0], folder.file("trace"));
  const events = await replayed(folder.file("trace"), device);
  assert.deepEqual(events.flatMap(({ mishaps = [] }) => mishaps), [{ kind: "cut-after-commit" }]);
});

for (const name of Object.keys(DEVICES)) {
  Deno.test(`${name} survives one cut of each kind, half-way through its tour`, async () => {
    const { device, exercise } = await loadExercised(name);
    const kinds = Map.groupBy(await findCuts(device, exercise), (cut) => cut.split(":")[0]);
    assert.ok(kinds.has("cut-mid-reply"));
    for (const cuts of kinds.values()) {
      const cut = cuts[cuts.length >> 1];
      assert.equal(await tryCut(device, exercise, cut), undefined, cut);
    }
  });
}
