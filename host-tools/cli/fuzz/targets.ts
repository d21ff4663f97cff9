/** `solderless fuzz` in its usual mode, against our own layers. */

import { UsageError } from "../../../firmware/errors.ts";
import { integer } from "../../../firmware/fields.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import { type Finding, recordFinding } from "../../fuzz/campaign.ts";
import { readCorpus, saveCase } from "../../fuzz/corpus.ts";
import type { Progress } from "../../fuzz/job.ts";
import { runJobs } from "../../fuzz/jobs.ts";
import type { Problem } from "../../fuzz/problem.ts";
import { TARGETS } from "../../fuzz/targets/mod.ts";
import { statIfPresent } from "../../system/files.ts";
import type { Arguments } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { shareOf } from "../shard.ts";
import { oneLine, print, showStatus, table } from "../terminal.ts";
import type { FuzzRun } from "./run.ts";

const JOBS = integer(1, 256);

interface SavedFinding extends Problem {
  readonly case: string;
  readonly trace: string;
}

type Result = Progress & {
  readonly target: string;
  readonly seed: string;
  readonly seconds: number;
  readonly interrupted: boolean;
  readonly findings: readonly SavedFinding[];
};

export function listTargets(json: boolean): void {
  const targets = Object.entries(TARGETS).map(([name, { summary }]) => ({ name, summary }));
  if (json) printFacts({ targets }, true);
  else print(table(targets.map(({ name, summary }) => [name, summary])));
}

/** Gives how many findings there were. Shards share out the targets, or differ in seed on one. */
export async function fuzzTargets(given: Arguments, run: FuzzRun): Promise<number> {
  const jobs = given.value("jobs", JOBS) ?? 1;
  const corpus = given.text("corpus");
  for (const folder of [corpus, run.findings]) {
    if (folder !== undefined && statIfPresent(folder)?.isDirectory === false) {
      throw new UsageError(`${folder} is not a folder`);
    }
  }
  const all = Object.keys(TARGETS);
  const [typed] = given.operands;
  const names = typed === undefined ? shareOf(all, run.shard) : [chooseName("target", typed, all)];
  const seed = `${run.seed} ${typed === undefined ? 0 : run.shard.index}`;
  let findings = 0;
  for (const name of names) {
    const result = await fuzzTarget(name, run, { seed, jobs, corpus });
    if (given.has("json")) printFacts({ ...result }, true);
    else report(result);
    findings += result.findings.length;
    if (run.interrupted) break;
  }
  return findings;
}

async function fuzzTarget(
  target: string,
  run: FuzzRun,
  { seed, jobs, corpus: folder }: { seed: string; jobs: number; corpus?: string },
): Promise<Result> {
  const corpus = folder === undefined
    ? []
    : readCorpus(folder, target, (await TARGETS[target].load()).device);
  const start = performance.now();
  const elapsed = (): number => Math.round((performance.now() - start) / 1000);
  const found: (Finding & { stem: string })[] = [];
  const progress = await runJobs({ target, seed, corpus, ...run.limits }, jobs, run.interruption, {
    progressed: (now) => run.showProgress(headline(target, now, found.length, elapsed())),
    kept: (actions) => folder === undefined || saveCase(folder, target, actions),
    found: (one) => found.push({ ...one, stem: saveCase(run.findings, target, one.actions) }),
  });
  const seconds = elapsed();
  showStatus("");
  const findings: SavedFinding[] = [];
  for (const { kind, text, actions, stem } of found) {
    await recordFinding(await TARGETS[target].load(), actions, `${stem}.trace`);
    findings.push({ kind, text, case: `${stem}.json`, trace: `${stem}.trace` });
  }
  return { target, seed: run.seed, seconds, interrupted: run.interrupted, ...progress, findings };
}

function report(result: Result): void {
  const { target, seed, seconds, missing, findings } = result;
  print(`${headline(target, result, findings.length, seconds)}, seed ${seed}`);
  for (const transition of missing) print(`  never reached: ${transition}`);
  for (const { kind, text, trace } of findings) {
    print(`  FOUND ${kind}: ${oneLine(text)}\n    ${oneLine(trace)}`);
  }
}

function headline(target: string, progress: Progress, found: number, seconds: number): string {
  const { inputs, kept, transitions, missing } = progress;
  return `${target}: ${inputs.toLocaleString("en")} inputs in ${seconds} s, ` +
    `${transitions - missing.length} of ${transitions} transitions, ${kept} kept, ${found} found`;
}
