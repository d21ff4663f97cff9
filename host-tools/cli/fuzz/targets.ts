/** `solderless fuzz` in its usual mode, against our own layers. */

import { integer } from "../../../firmware/fields.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import { type Finding, recordFinding } from "../../fuzz/campaign.ts";
import { readCorpus, saveCase } from "../../fuzz/corpus.ts";
import type { Progress } from "../../fuzz/job.ts";
import { runJobs } from "../../fuzz/jobs.ts";
import { TARGETS } from "../../fuzz/targets/mod.ts";
import type { Arguments } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { SHARD, shareOf, WHOLE } from "../shard.ts";
import { oneLine, print, showStatus, table } from "../terminal.ts";

const USUAL_SECONDS = 10;
const MAX_JOBS = 256;

export interface FuzzOptions {
  readonly seed: string;
  /** The folder for what is found. */
  readonly findings: string;
}

/** A run ends at whichever comes first. */
export function limitsOf(given: Arguments): { seconds: number; inputs: number } {
  const inputs = given.value("inputs", integer(1, Number.MAX_SAFE_INTEGER));
  const seconds = given.value("seconds", integer(0, 2 ** 31));
  return { seconds: seconds ?? (inputs ? Infinity : USUAL_SECONDS), inputs: inputs ?? Infinity };
}

export function listTargets(json: boolean): void {
  const targets = Object.entries(TARGETS).map(([name, { summary }]) => ({ name, summary }));
  if (json) printFacts({ targets }, true);
  else print(table(targets.map(({ name, summary }) => [name, summary])));
}

/** Gives how many findings there were. Shards share out the targets, or differ in seed on one. */
export async function fuzzTargets(given: Arguments, options: FuzzOptions): Promise<number> {
  const shard = given.value("shard", SHARD) ?? WHOLE;
  const all = Object.keys(TARGETS);
  const [typed] = given.operands;
  let findings = 0;
  for (
    const name of typed === undefined ? shareOf(all, shard) : [chooseName("target", typed, all)]
  ) {
    findings += await fuzzTarget(name, shard.index, given, options);
  }
  return findings;
}

async function fuzzTarget(
  target: string,
  shard: number,
  given: Arguments,
  options: FuzzOptions,
): Promise<number> {
  const folder = given.text("corpus");
  const job = {
    target,
    seed: `${options.seed} ${shard}`,
    corpus: folder === undefined ? [] : readCorpus(folder, target),
    ...limitsOf(given),
  };
  const start = performance.now();
  const result = await runJobs(job, given.value("jobs", integer(1, MAX_JOBS)) ?? 1, {
    progressed: (progress) => showStatus(headline(target, progress)),
    kept: (actions) => folder === undefined || saveCase(folder, target, actions),
  });
  const seconds = Math.round((performance.now() - start) / 1000);
  showStatus("");
  const findings = [];
  for (const finding of result.findings) {
    findings.push(await save(options.findings, target, finding));
  }

  if (given.has("json")) {
    printFacts({ target, seed: options.seed, seconds, ...result, findings }, true);
  } else {
    print(`${headline(target, result)}, ${seconds} s, seed ${options.seed}`);
    for (const transition of result.missing) print(`  never reached: ${transition}`);
    for (const { kind, text, trace } of findings) {
      print(`  FOUND ${kind}: ${oneLine(text)}\n    ${trace}`);
    }
  }
  return findings.length;
}

async function save(
  root: string,
  target: string,
  { kind, text, actions }: Finding,
): Promise<Record<string, string>> {
  const stem = saveCase(root, target, actions);
  await recordFinding(await TARGETS[target].load(), actions, `${stem}.trace`);
  return { kind, text, case: `${stem}.json`, trace: `${stem}.trace` };
}

function headline(target: string, { inputs, transitions, missing }: Progress): string {
  const reached = `${transitions - missing.length} of ${transitions} transitions`;
  return `${target}: ${inputs.toLocaleString("en")} inputs, ${reached}`;
}
