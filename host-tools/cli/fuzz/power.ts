/** `solderless fuzz --power DEVICE`. */

import { setImmediate } from "node:timers/promises";
import { findCuts, tryCut } from "../../fuzz/power.ts";
import { signatureOf } from "../../fuzz/problem.ts";
import { loadExercised } from "../../fuzz/targets/commands.ts";
import { attempt } from "../../system/errors.ts";
import type { Arguments } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { shareOf } from "../shard.ts";
import { oneLine, print, showStatus } from "../terminal.ts";
import type { FuzzRun } from "./run.ts";

/** Gives how many findings there were. */
export async function fuzzPower(given: Arguments, run: FuzzRun): Promise<number> {
  const { device, exercise } = await loadExercised(given.text("power")!);
  const cuts = shareOf(await findCuts(device, exercise), run.shard);
  const folder = `${run.findings}/${device.name}`;
  const findings = new Map<string, Record<string, string>>();
  let tried = 0;
  for (const cut of cuts) {
    // A simulation never waits for the event loop, which is where Ctrl-C arrives.
    await setImmediate();
    if (run.interrupted) break;
    run.showProgress(`${device.name}: cut ${++tried} of ${cuts.length}, ${findings.size} found`);
    const problem = await tryCut(device, exercise, cut);
    if (problem === undefined || findings.has(signatureOf(problem))) continue;
    const trace = `${folder}/${cut.replace(":nth=", "-")}.trace`;
    attempt(`create ${folder}`, () => Deno.mkdirSync(folder, { recursive: true }));
    await tryCut(device, exercise, cut, trace);
    findings.set(signatureOf(problem), { ...problem, cut, trace });
  }
  showStatus("");

  if (given.has("json")) {
    const { interrupted } = run;
    printFacts(
      { device: device.name, cuts: tried, interrupted, findings: findings.values() },
      true,
    );
  } else {
    print(`${device.name}: ${tried} of ${cuts.length} power cuts, ${findings.size} found`);
    for (const { kind, text, cut, trace } of findings.values()) {
      print(`  FOUND ${kind} after ${cut}: ${oneLine(text)}\n    ${oneLine(trace)}`);
    }
  }
  return findings.size;
}
