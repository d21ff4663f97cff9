/** `solderless fuzz --host DEVICE -- COMMAND`. */

import { Failure, UsageError } from "../../../firmware/errors.ts";
import { integer } from "../../../firmware/fields.ts";
import { chooseFaults, type HostRun, type HostTrial, runHost } from "../../fuzz/host.ts";
import { loadDevice } from "../../runtime/target.ts";
import { attempt } from "../../system/errors.ts";
import type { Arguments } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { parseAssignments } from "../options.ts";
import { oneLine, print, showStatus } from "../terminal.ts";
import type { FuzzRun } from "./run.ts";

const USUAL_TIMEOUT_SECONDS = 30;
const TIMEOUT = integer(1, 24 * 3600);
const MAX_FINDINGS = 10;
/** The run without faults counts the replies, which must come out the same each time. */
const CLEAN_SEED = "0";

interface HostFinding {
  readonly kind: HostRun["verdict"];
  readonly seed: string;
  readonly faults: readonly string[];
  readonly status: number;
  readonly trace: string;
  readonly log: string;
}

/** Gives how many findings there were. Each run's seed is the next number after the last one's. */
export async function fuzzHost(given: Arguments, run: FuzzRun): Promise<number> {
  const { limits, shard } = run;
  const trial = await trialOf(given, run.interruption);
  const clean = await runClean(trial);
  const deadline = performance.now() + 1000 * limits.seconds;
  const tally = { passed: 0, "gave up": 0, crash: 0, hang: 0 };
  const findings: HostFinding[] = [];
  for (let runs = 0; runs < limits.inputs && !run.interrupted; runs++) {
    const seed = `${BigInt(run.seed) + BigInt(runs * shard.count + shard.index)}`;
    run.showProgress(`run ${runs + 1}, seed ${seed}, ${findings.length} found`);
    const { verdict, finding } = await runFaulty(trial, clean, seed, run.findings);
    if (run.interrupted) break;
    tally[verdict]++;
    if (finding) findings.push(finding);
    if (performance.now() >= deadline || findings.length === MAX_FINDINGS) break;
  }
  showStatus("");
  const { seed, interrupted } = run;
  if (given.has("json")) printFacts({ seed, runs: tally, interrupted, findings }, true);
  else report(seed, tally, findings);
  return findings.length;
}

/** It takes no image, since a run can be repeated only if each starts with the same device. */
async function trialOf(given: Arguments, interruption: AbortSignal): Promise<HostTrial> {
  const { program } = given;
  if (program === undefined) throw new UsageError("--host needs your program, after --");
  const { name } = await loadDevice(given.text("host")!);
  const settings = parseAssignments(given.all("set"));
  return {
    plan: { id: name, target: name, settings, attachments: given.all("attach"), traffic: false },
    program,
    timeoutMilliseconds: 1000 * (given.value("timeout", TIMEOUT) ?? USUAL_TIMEOUT_SECONDS),
    interruption,
  };
}

async function runClean(trial: HostTrial): Promise<HostRun> {
  const run = await runHost({ ...trial, plan: { ...trial.plan, seed: CLEAN_SEED } });
  if (trial.interruption.aborted) return run;
  if (run.verdict !== "passed") {
    const how = run.timedOut ? "runs past --timeout" : `exits with ${run.status}`;
    const lastWords = run.output.trim().split("\n").at(-1);
    throw new Failure(`even with no faults your program ${how}${lastWords && `: ${lastWords}`}`);
  }
  if (run.replies > 0) return run;
  throw new Failure("your program got no reply from the device; its port is in $SOLDERLESS_PORT");
}

async function runFaulty(
  trial: HostTrial,
  clean: HostRun,
  seed: string,
  root: string,
): Promise<{ verdict: HostRun["verdict"]; finding?: HostFinding }> {
  const faults = chooseFaults(seed, clean);
  using scratch = new DisposableStack();
  const draft = scratch.adopt(
    attempt("create a trace", () => Deno.makeTempFileSync()),
    Deno.removeSync,
  );
  const plan = { ...trial.plan, seed, faults, trace: draft };
  const { verdict, status, output } = await runHost({ ...trial, plan });
  if (verdict === "passed" || verdict === "gave up" || trial.interruption.aborted) {
    return { verdict };
  }
  const [trace, log] = ["trace", "log"].map((ending) => `${root}/host-${seed}.${ending}`);
  attempt(`save a finding in ${root}`, () => {
    Deno.mkdirSync(root, { recursive: true });
    Deno.copyFileSync(draft, trace);
    Deno.writeTextFileSync(log, output);
  });
  return { verdict, finding: { kind: verdict, seed, faults, status, trace, log } };
}

function report(seed: string, tally: Record<string, number>, findings: HostFinding[]): void {
  const counts = Object.entries(tally).map(([verdict, count]) => `${verdict} ${count}`);
  print(`runs from seed ${seed}: ${counts.join(", ")}`);
  for (const { kind, seed, faults, trace, log } of findings) {
    print(`  FOUND ${kind} with ${faults.join(" ")}`);
    print(
      `    repeat it with --seed ${seed} --inputs 1; see ${oneLine(log)} and ${oneLine(trace)}`,
    );
  }
}
