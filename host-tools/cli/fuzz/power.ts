/** `solderless fuzz --power DEVICE`. */

import { signatureOf } from "../../fuzz/campaign.ts";
import { findCuts, tryCut } from "../../fuzz/power.ts";
import { loadExercised } from "../../fuzz/targets/commands.ts";
import { attempt } from "../../system/errors.ts";
import type { Arguments } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { SHARD, shareOf, WHOLE } from "../shard.ts";
import { oneLine, print, showStatus } from "../terminal.ts";
import type { FuzzOptions } from "./targets.ts";

/** Gives how many findings there were. */
export async function fuzzPower(given: Arguments, options: FuzzOptions): Promise<number> {
  const { device, exercise } = await loadExercised(given.text("power")!);
  const cuts = shareOf(await findCuts(device, exercise), given.value("shard", SHARD) ?? WHOLE);
  const folder = `${options.findings}/${device.name}`;
  const findings = new Map<string, Record<string, string>>();
  for (const [index, cut] of cuts.entries()) {
    showStatus(`${device.name}: cut ${index + 1} of ${cuts.length}`);
    const problem = await tryCut(device, exercise, cut);
    if (problem === undefined || findings.has(signatureOf(problem))) continue;
    const trace = `${folder}/${cut.replace(":nth=", "-")}.trace`;
    attempt(`create ${folder}`, () => Deno.mkdirSync(folder, { recursive: true }));
    await tryCut(device, exercise, cut, trace);
    findings.set(signatureOf(problem), { ...problem, cut, trace });
  }
  showStatus("");

  if (given.has("json")) {
    printFacts({ device: device.name, cuts: cuts.length, findings: findings.values() }, true);
  } else {
    print(`${device.name}: ${cuts.length} power cuts, ${findings.size} findings`);
    for (const { kind, text, cut, trace } of findings.values()) {
      print(`  FOUND ${kind} after ${cut}: ${oneLine(text)}\n    ${trace}`);
    }
  }
  return findings.size;
}
