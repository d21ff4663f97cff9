import { Failure } from "../../firmware/errors.ts";
import { FUZZ_WORKER } from "../system/entry-points.ts";
import type { Finding } from "./campaign.ts";
import type { Case } from "./case.ts";
import type { Job, JobReport, Progress } from "./job.ts";
import { signatureOf } from "./problem.ts";

/** A job stops most hangs by itself, but not one in host code that has awaited. */
const SILENCE_SECONDS = 180;

export interface JobsListener {
  /** For all the jobs together. */
  progressed(progress: Progress): void;
  kept(actions: Case): void;
  /** Once for each bug, however many jobs find it. */
  found(finding: Finding): void;
}

/** Runs one target on several threads, each with its own seed and its share of the inputs. */
export async function runJobs(
  job: Omit<Job, "interruption">,
  count: number,
  interruption: AbortSignal,
  listener: JobsListener,
): Promise<Progress> {
  const flag = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const stop = (): void => void Atomics.store(flag, 0, 1);
  const latest = new Map<number, Progress>();
  const known = new Set<string>();
  const take = (index: number, report: JobReport): void => {
    if ("kept" in report) return listener.kept(report.kept);
    if ("progress" in report) {
      return listener.progressed(combine([...latest.set(index, report.progress).values()]));
    }
    const signature = signatureOf(report.finding);
    if (!known.has(signature)) listener.found(report.finding);
    known.add(signature);
  };
  const inputs = Math.ceil(job.inputs / count);
  interruption.addEventListener("abort", stop);
  if (interruption.aborted) stop();
  try {
    await Promise.all(Array.from({ length: count }, (_, index) => {
      const share = { ...job, seed: `${job.seed} ${index}`, inputs, interruption: flag };
      return runJob(share, (report) => take(index, report));
    }));
  } finally {
    stop();
    interruption.removeEventListener("abort", stop);
  }
  return combine([...latest.values()]);
}

function runJob(job: Job, onReport: (report: JobReport) => void): Promise<void> {
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const stuck = (): void =>
    reject(
      new Failure(`${job.target} has hung for ${SILENCE_SECONDS} s, beyond any trace's reach`),
    );
  let watchdog = setTimeout(stuck, 1000 * SILENCE_SECONDS);
  const worker = new Worker(FUZZ_WORKER, { type: "module" });
  worker.onerror = (event) => {
    event.preventDefault();
    reject(new Error(`the job on ${job.target} failed: ${event.message}`));
  };
  worker.onmessage = ({ data }: MessageEvent<JobReport>) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(stuck, 1000 * SILENCE_SECONDS);
    try {
      onReport(data);
      if ("done" in data && data.done) resolve();
    } catch (error) {
      reject(error);
    }
  };
  worker.postMessage(job);
  return promise.finally(() => {
    clearTimeout(watchdog);
    worker.terminate();
  });
}

function combine(all: readonly Progress[]): Progress {
  const [{ transitions, missing }] = all;
  return {
    inputs: all.reduce((sum, { inputs }) => sum + inputs, 0),
    kept: all.reduce((sum, { kept }) => sum + kept, 0),
    transitions,
    missing: missing.filter((name) => all.every((other) => other.missing.includes(name))),
  };
}
