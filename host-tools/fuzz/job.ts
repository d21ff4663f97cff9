/** A worker that runs one campaign and reports on it. */

import { Campaign, type Finding } from "./campaign.ts";
import type { Case } from "./case.ts";
import { transitionsOf } from "./coverage.ts";
import { TARGETS } from "./targets/mod.ts";

const REPORT_MILLISECONDS = 500;

export interface Job {
  readonly target: string;
  readonly seed: string;
  readonly corpus: readonly Case[];
  /** It ends at whichever comes first. */
  readonly seconds: number;
  readonly inputs: number;
  /** Set to 1 to end it early. A campaign is too busy to take a message. */
  readonly interruption: Int32Array<SharedArrayBuffer>;
}

export interface Progress {
  readonly inputs: number;
  /** How many cases were worth keeping. */
  readonly kept: number;
  readonly transitions: number;
  readonly missing: readonly string[];
}

export type JobReport =
  | { readonly progress: Progress; readonly done: boolean }
  | { readonly kept: Case }
  | { readonly finding: Finding };

const scope = self as unknown as {
  onmessage(message: MessageEvent<Job>): void;
  postMessage(report: JobReport): void;
};

scope.onmessage = async ({ data: job }) => {
  const target = await TARGETS[job.target].load();
  let deadline: number | undefined;
  let nextReport = 0;
  let kept = 0;
  const report = (done: boolean): void => {
    const { inputs, coverage } = campaign;
    const transitions = transitionsOf(target.charts).length;
    scope.postMessage({
      progress: { inputs, kept, transitions, missing: coverage.missing(target.charts) },
      done,
    });
    nextReport = performance.now() + REPORT_MILLISECONDS;
  };
  await using campaign: Campaign = await Campaign.open(target, {
    ...job,
    isOver(inputs) {
      const now = performance.now();
      deadline ??= now + 1000 * job.seconds;
      return inputs >= job.inputs || now >= deadline;
    },
    isInterrupted() {
      if (performance.now() >= nextReport) report(false);
      return Atomics.load(job.interruption, 0) !== 0;
    },
    onKept(actions) {
      kept++;
      scope.postMessage({ kept: actions });
    },
    onFinding: (finding) => scope.postMessage({ finding }),
  });
  await campaign.run();
  report(true);
};
