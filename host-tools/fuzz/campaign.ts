import type { Case } from "./case.ts";
import { Coverage } from "./coverage.ts";
import { Dice } from "./dice.ts";
import { Mutator } from "./mutator.ts";
import { shrink } from "./shrink.ts";
import { type Problem, Subject } from "./subject.ts";
import type { FuzzTarget } from "./target.ts";

/** Getting to a place in a session can be slow, so each visit tries this many ways on from it. */
const TRIES_PER_VISIT = 128;
const MAX_WINDOW_ACTIONS = 24;
const MAX_CASE_ACTIONS = 2048;
/** Asking whether the device still answers costs more than a try does. */
const TRIES_PER_LIVENESS_CHECK = 32;
const SHRINK_MILLISECONDS = 20_000;
const MAX_FINDINGS = 10;

export interface Finding extends Problem {
  /** Shrunk. */
  readonly actions: Case;
}

export interface CampaignOptions {
  readonly seed: string;
  /** Cases from earlier runs, beside the target's own valid sessions. */
  readonly corpus?: readonly Case[];
  /** Asked between tries, with how many inputs there have been. */
  isOver(inputs: number): boolean;
  onFinding(finding: Finding): void;
  /** A case that reached something new. */
  onKept?(actions: Case): void;
}

/** Fuzzes one target on one thread. The same seed tries the same inputs in the same order. */
export class Campaign implements AsyncDisposable {
  readonly coverage = new Coverage();
  readonly corpus: Case[] = [];
  private readonly known = new Set<string>();
  private readonly dice: Dice;
  private readonly mutator: Mutator;
  private readonly toStart: () => void;

  private constructor(
    private readonly target: FuzzTarget,
    private readonly subject: Subject,
    private readonly options: CampaignOptions,
  ) {
    this.dice = new Dice(options.seed);
    this.mutator = new Mutator(target, this.dice, this.corpus);
    this.toStart = subject.mark();
    subject.board.observers.add(this.coverage);
  }

  static async open(target: FuzzTarget, options: CampaignOptions): Promise<Campaign> {
    return new Campaign(target, await Subject.open(target), options);
  }

  get inputs(): number {
    return this.subject.inputs;
  }

  async run(): Promise<void> {
    for (const actions of [...await this.target.seeds(), ...this.options.corpus ?? []]) {
      const problem = await this.attempt(actions, true);
      if (problem) await this.found(problem, actions);
      else this.corpus.push(actions);
    }
    while (this.corpus.length > 0 && !this.over) await this.visit(this.dice.pick(this.corpus));
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.toStart();
    return this.subject[Symbol.asyncDispose]();
  }

  private get over(): boolean {
    return this.known.size >= MAX_FINDINGS || this.options.isOver(this.inputs);
  }

  private async visit(actions: Case): Promise<void> {
    const { subject, coverage, dice } = this;
    const start = dice.below(Math.min(actions.length, MAX_CASE_ACTIONS) + 1);
    const prefix = actions.slice(0, start);
    const window = actions.slice(start, start + 1 + dice.below(MAX_WINDOW_ACTIONS));
    await this.attempt(prefix, false);
    const toPlace = subject.mark();
    for (let tries = 1; tries <= TRIES_PER_VISIT && !this.over; tries++) {
      const changed = this.mutator.mutate(window);
      const before = coverage.size;
      toPlace();
      let problem = await subject.run(changed);
      const novel = coverage.size > before;
      if (novel || tries % TRIES_PER_LIVENESS_CHECK === 0) problem ??= await subject.checkAlive();
      if (problem && this.known.has(signatureOf(problem))) continue;
      if (problem) return await this.found(problem, [...prefix, ...changed]);
      if (novel) this.keep([...prefix, ...changed]);
    }
  }

  private keep(actions: Case): void {
    this.corpus.push(actions);
    this.options.onKept?.(actions);
  }

  private async attempt(actions: Case, checkAlive: boolean): Promise<Problem | undefined> {
    this.toStart();
    return await this.subject.run(actions) ??
      (checkAlive ? await this.subject.checkAlive() : undefined);
  }

  private async found(problem: Problem, failing: Case): Promise<void> {
    const signature = signatureOf(problem);
    if (this.known.has(signature)) return;
    this.known.add(signature);
    const deadline = performance.now() + SHRINK_MILLISECONDS;
    const actions = await shrink(this.target, failing, async (candidate) => {
      const again = performance.now() < deadline && await this.attempt(candidate, true);
      if (!again || signatureOf(again) !== signature) return false;
      problem = again;
      return true;
    });
    this.options.onFinding({ ...problem, actions });
  }
}

/** Two problems that differ only in their numbers and quotations are taken for the same bug. */
export function signatureOf({ kind, text }: Problem): string {
  return `${kind}: ${text.replace(/"[^"]*"|'[^']*'|\b[\dA-F]*\d[\dA-F]*\b/gi, "")}`;
}

/** Runs a finding once more, recording it for `replay` and `debug`. */
export async function recordFinding(
  target: FuzzTarget,
  actions: Case,
  path: string,
): Promise<void> {
  await using subject = await Subject.open(target, path);
  if (await subject.run(actions) === undefined) await subject.checkAlive();
}
