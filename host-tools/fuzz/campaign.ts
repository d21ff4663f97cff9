import type { Case } from "./case.ts";
import { Coverage } from "./coverage.ts";
import { Dice } from "./dice.ts";
import { Mutator } from "./mutator.ts";
import { type Problem, signatureOf } from "./problem.ts";
import { shrink } from "./shrink.ts";
import { Subject } from "./subject.ts";
import type { FuzzTarget } from "./target.ts";

/** Getting to a place in a session can be slow, so each visit tries this many ways on from it. */
const TRIES_PER_VISIT = 128;
/** A kept case ends where it reached something new, so half of the visits are this near the end. */
const TAIL_ACTIONS = 3;
/**
 * Short tries go deepest, but going back costs as much as a hundred frames do. So while nothing new
 * turns up, a few tries get ever longer. Those also fill buffers and wrap counters.
 */
const TRIES_PER_LONG_TRY = 8;
const DRY_INPUTS_PER_STRETCH = 250;
const MAX_STRETCHES = { cheap: 512, costly: 16 };
/** Asking whether the device still answers costs more than a try does. */
const TRIES_PER_LIVENESS_CHECK = 32;
const SHRINK_MILLISECONDS = 20_000;
/** Shrinking a hang means waiting for it again and again. */
const SHRINK_PATIENCE_MILLISECONDS = 500;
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
  /** It also cuts short the first run of the corpus, and shrinking. */
  isInterrupted?(): boolean;
  onFinding(finding: Finding): void;
  /** A case that reached something new. */
  onKept?(actions: Case): void;
}

/** A place in a case, from which many ways on are tried. */
interface Visit {
  readonly source: Case;
  readonly start: number;
  tries: number;
  toPlace(): void;
}

interface Try {
  readonly actions: Case;
  readonly problem: Problem | undefined;
  readonly novel: boolean;
}

/** Fuzzes one target on one thread. The same seed tries the same inputs in the same order. */
export class Campaign implements AsyncDisposable {
  readonly coverage = new Coverage(() => {
    this.newsStep = this.subject.steps;
    this.newsInput = this.inputs;
  });
  readonly corpus: Case[] = [];
  private readonly known = new Set<string>();
  /** The subject's counts when it last reached something new. */
  private newsStep = 0;
  private newsInput = 0;
  /** Each more would cost a whole time limit. */
  private hung = false;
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
    subject.observe(this.coverage);
    this.toStart = subject.mark();
  }

  static async open(target: FuzzTarget, options: CampaignOptions): Promise<Campaign> {
    return new Campaign(target, await Subject.open(target), options);
  }

  get inputs(): number {
    return this.subject.inputs;
  }

  async run(): Promise<void> {
    for (const actions of [...await this.target.seeds(), ...this.options.corpus ?? []]) {
      if (this.stopped) return;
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

  private get stopped(): boolean {
    return this.hung || this.known.size >= MAX_FINDINGS || !!this.options.isInterrupted?.();
  }

  private get over(): boolean {
    return this.stopped || this.options.isOver(this.inputs);
  }

  private async visit(source: Case): Promise<void> {
    const { subject, dice } = this;
    const reach = dice.oneIn(2) ? Math.min(TAIL_ACTIONS, source.length) : source.length;
    const prefix = source.slice(0, source.length - dice.below(reach + 1));
    const early = await this.attempt(prefix, false);
    if (early) return await this.found(early, prefix);
    const visit = { source, start: prefix.length, tries: 0, toPlace: subject.mark() };
    while (visit.tries < TRIES_PER_VISIT && !this.over) {
      let { actions, problem, novel } = await this.tryUntilNotable(visit);
      if (novel) {
        visit.toPlace();
        problem = await subject.run(actions);
      }
      if (novel || isCheckDue(visit)) problem ??= await subject.checkAlive();
      if (problem && this.known.has(signatureOf(problem))) continue;
      if (problem) return await this.found(problem, [...prefix, ...actions]);
      if (novel) this.keep([...prefix, ...actions]);
    }
  }

  /** Gives the last try. One that reached something new is cut off just there. */
  private async tryUntilNotable(visit: Visit): Promise<Try> {
    const { subject } = this;
    let actions: Case = [];
    let { steps } = subject;
    let outcome: unknown;
    subject.underOneLimit(() => {
      do {
        visit.tries++;
        actions = this.mutator.improvise(visit.source, visit.start, this.chooseStretches());
        steps = subject.steps;
        visit.toPlace();
        outcome = subject.run(actions);
      } while (!outcome && this.newsStep <= steps && !isCheckDue(visit) && !this.over);
    });
    await outcome;
    const { problem } = subject;
    const novel = !problem && this.newsStep > steps;
    return { actions: novel ? actions.slice(0, this.newsStep - steps) : actions, problem, novel };
  }

  private chooseStretches(): number {
    if (!this.dice.oneIn(TRIES_PER_LONG_TRY)) return 1;
    const earned = (this.inputs - this.newsInput) / DRY_INPUTS_PER_STRETCH;
    const most = MAX_STRETCHES[this.target.costly ? "costly" : "cheap"];
    return 1 + this.dice.below(Math.min(earned, most));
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
    this.hung = problem.kind === "hang";
    const { subject } = this;
    const patience = subject.patienceMilliseconds;
    if (this.hung) subject.patienceMilliseconds = Math.min(patience, SHRINK_PATIENCE_MILLISECONDS);
    const least = await this.shrunk(failing, signature);
    subject.patienceMilliseconds = patience;
    // With less patience, an action that is only slow may have passed for the hang.
    const again = await this.attempt(least, true);
    const repeats = again !== undefined && signatureOf(again) === signature;
    this.options.onFinding(
      repeats ? { ...again, actions: least } : { ...problem, actions: failing },
    );
  }

  private shrunk(failing: Case, signature: string): Promise<Case> {
    const deadline = performance.now() + SHRINK_MILLISECONDS;
    return shrink(this.target, failing, async (candidate) => {
      if (performance.now() > deadline || this.options.isInterrupted?.()) return false;
      const problem = await this.attempt(candidate, true);
      return problem !== undefined && signatureOf(problem) === signature;
    });
  }
}

function isCheckDue({ tries }: Visit): boolean {
  return tries % TRIES_PER_LIVENESS_CHECK === 0;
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
