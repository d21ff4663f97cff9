import { type Finding, signatureOf } from "./campaign.ts";
import type { Case } from "./case.ts";
import type { Job, JobReport, Progress } from "./job.ts";

export interface JobsListener {
  /** For all the jobs together. */
  progressed(progress: Progress): void;
  kept(actions: Case): void;
}

/** Runs one target on several threads, each with its own seed and its share of the inputs. */
export async function runJobs(
  job: Job,
  count: number,
  listener: JobsListener,
): Promise<Progress & { findings: Finding[] }> {
  const latest = new Map<number, Progress>();
  const findings = new Map<string, Finding>();
  await Promise.all(Array.from({ length: count }, (_, index) => {
    const share = { ...job, seed: `${job.seed} ${index}`, inputs: Math.ceil(job.inputs / count) };
    return runJob(share, (report) => {
      if ("kept" in report) return listener.kept(report.kept);
      if ("finding" in report) {
        return void findings.set(signatureOf(report.finding), report.finding);
      }
      latest.set(index, report.progress);
      listener.progressed(combine([...latest.values()]));
    });
  }));
  return { ...combine([...latest.values()]), findings: [...findings.values()] };
}

function runJob(job: Job, onReport: (report: JobReport) => void): Promise<void> {
  const worker = new Worker(new URL("./job.ts", import.meta.url), { type: "module" });
  return new Promise<void>((resolve, reject) => {
    worker.onerror = reject;
    worker.onmessage = ({ data }: MessageEvent<JobReport>) => {
      try {
        onReport(data);
        if ("done" in data && data.done) resolve();
      } catch (error) {
        reject(error);
      }
    };
    worker.postMessage(job);
  }).finally(() => worker.terminate());
}

function combine([first, ...others]: readonly Progress[]): Progress {
  return {
    inputs: others.reduce((sum, { inputs }) => sum + inputs, first.inputs),
    transitions: first.transitions,
    missing: first.missing.filter((name) => others.every(({ missing }) => missing.includes(name))),
  };
}
