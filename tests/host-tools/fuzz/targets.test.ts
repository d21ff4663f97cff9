import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { readCorpus } from "../../../host-tools/fuzz/corpus.ts";
import { TARGETS } from "../../../host-tools/fuzz/targets/mod.ts";
import { fuzz } from "./rig.ts";

/** The small input of each fault that the fuzzer has found, as TARGET/NAME.json. */
const REGRESSIONS = fileURLToPath(new URL("regressions", import.meta.url));
/** Beyond those of the valid sessions and the regressions. */
const INPUTS = 500;

for (const [name, { load }] of Object.entries(TARGETS)) {
  Deno.test(`${name} gets through its regressions and a short seeded run`, async () => {
    const target = await load();
    let end;
    const { findings, inputs } = await fuzz(target, Infinity, {
      corpus: readCorpus(REGRESSIONS, name, target.device),
      isOver: (sent) => sent >= (end ??= sent + INPUTS),
    });
    assert.deepEqual(findings, []);
    assert.ok(inputs >= end);
  });
}

Deno.test("each folder of regressions belongs to a target", () => {
  const folders = [...Deno.readDirSync(REGRESSIONS)].map(({ name }) => name);
  assert.deepEqual(folders.filter((name) => !Object.hasOwn(TARGETS, name)), []);
});
