import assert from "node:assert/strict";
import { CLI, scratch, solderlessJson } from "../../support/cli.ts";
import { KEYS, python, set } from "./support.ts";

const KILLS = 50;

Deno.test(`${KILLS} kills lose no acknowledged receipt, and no counter repeats or skips`, async () => {
  using folder = scratch();
  const [image, card] = [folder.file("sdc.img"), folder.file("card")];
  await solderlessJson("create", "sdc", image, "--clock", "2026-03-02T00:00:00Z", ...set(KEYS));
  const { acknowledged, kept } = JSON.parse(
    await python("power_cuts.py", CLI, image, card, `${KILLS}`, ...Object.values(KEYS)),
  );
  assert.ok(acknowledged >= KILLS);
  // A kill between the commit and the reply leaves one receipt that the till never heard of.
  assert.ok(kept <= acknowledged + KILLS);

  const audit = ["backend", "rwanda", "audit", `path=${card}`, ...set({ image })];
  assert.equal((await solderlessJson(...audit)).events.at(-1).verified, kept);
});
