import { type Device, manufacture } from "../../bus/device.ts";
import { parseFault } from "../../bus/fault.ts";
import type { Observer } from "../../bus/observers.ts";
import { Snapshot } from "../../bus/trace/snapshot.ts";
import { UndoableMedium } from "../../bus/trace/undoable-medium.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Changes } from "../../firmware/storage.ts";
import type { Exercise } from "../drivers/exercise.ts";
import { createRandom } from "../runtime/entropy.ts";
import { Simulation, type SimulationOptions } from "../runtime/simulation.ts";
import { isTimeout, withTimeLimit } from "../runtime/time-limit.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";
import { within } from "../system/condition.ts";
import type { Action, Case } from "./case.ts";
import { type FarEnd, plugFarEnds } from "./far-ends.ts";
import { Invariants } from "./invariants.ts";
import { HANG, type Problem, problemOf } from "./problem.ts";
import type { FuzzTarget, Harness } from "./target.ts";

/** Every run has the same device at the same time, so that a recorded session stays valid. */
const SEED = "1";
const START_TIME = Date.parse("2026-01-05T09:00:00Z");
/** Long enough for any protocol here to give up on half a message. */
export const QUIET_MILLISECONDS = 5 * 60_000;
/** Quick actions share a time limit, until they have used this part of it. */
const SHARED_PART = 0.1;

/** Making a card's keys takes a second, and they come out the same each time. */
const factoryStates = new WeakMap<Exercise, Changes>();

/** Its side connectors lead to stand-ins, which are given by connector. */
export type FuzzSimulation = Simulation & { readonly farEnds: ReadonlyMap<number, FarEnd> };

/** It is offline, since a tampered setting could name any host. */
export async function simulateForFuzzing(
  device: Device,
  exercise: Exercise,
  options: SimulationOptions = {},
): Promise<FuzzSimulation> {
  const settings = { ...exercise.settings, ...exercise.server?.settings };
  const contents = factoryStates.get(exercise) ??
    manufacture(device, settings, createRandom("factory", SEED), START_TIME);
  factoryStates.set(exercise, contents);
  const medium = new UndoableMedium();
  medium.apply(contents);
  let farEnds!: FuzzSimulation["farEnds"];
  const simulation = await Simulation.start(device, {
    ...options,
    boardClass: WatchedBoard,
    medium,
    seed: SEED,
    time: START_TIME,
    offline: true,
    prepare(board) {
      farEnds = plugFarEnds(board, exercise);
      options.prepare?.(board);
    },
  });
  return Object.assign(simulation, { farEnds });
}

/** With each of their states. They never change, and would be half of a snapshot. */
function chartsOf({ device: { charts } }: WatchedBoard): object[] {
  const states = new Set(charts.map(({ start }) => start));
  for (const { successors } of states) successors.forEach((next) => states.add(next));
  return [...charts, ...states];
}

/** A target's device, with all that judges it. */
export class Subject implements AsyncDisposable {
  readonly board: WatchedBoard;
  /** How many inputs it has been sent. */
  inputs = 0;
  /** How many actions of any kind it has begun. */
  steps = 0;
  /** An action that takes this long is a hang. */
  patienceMilliseconds = WatchedBoard.eventLimitMilliseconds;
  /** The first since it last went back. */
  problem: Problem | undefined;
  /** While a time limit is running: the time after which no action starts under it. */
  private sharedUntil: number | undefined;
  /** What going back leaves alone. */
  private readonly lasting: object[];
  private readonly harness: Harness;
  private readonly invariants: Invariants;

  private constructor(
    private readonly target: FuzzTarget,
    private readonly simulation: FuzzSimulation,
  ) {
    const board = this.board = simulation.board as WatchedBoard;
    board.watching = simulation.station.options.trace !== undefined;
    // An event's own limit must strike first, or the trace would end without that event.
    if (board.watching) this.patienceMilliseconds *= 2;
    this.lasting = [board.medium, board.device, target, target.exercise, ...chartsOf(board)];
    board.observers.add({ crashed: (error) => this.blame(error) });
    this.invariants = new Invariants(
      board,
      target.exercise,
      (text) => this.report("invariant", text),
    );
    this.harness = target.connect(simulation, (text) => this.report("malformed reply", text));
  }

  /** With `trace`, each event has its own time limit, so that one that hangs is recorded too. */
  static async open(target: FuzzTarget, trace?: string): Promise<Subject> {
    const options = { confirm: "manual", trace } as const;
    return new Subject(target, await simulateForFuzzing(target.device, target.exercise, options));
  }

  /** Adds an observer whose memory outlasts going back. Do so before the first `mark`. */
  observe(observer: Partial<Observer>): void {
    this.board.observers.add(observer);
    this.lasting.push(observer);
  }

  /** Gives the function that comes back to this moment. A later moment is lost by that. */
  mark(): () => void {
    const { board, simulation, harness, invariants } = this;
    const medium = board.medium as UndoableMedium;
    const { commits } = medium;
    const snapshot = new Snapshot([simulation, harness, invariants], this.lasting);
    return () => {
      snapshot.restore();
      medium.undoTo(commits);
      this.problem = undefined;
    };
  }

  /** Stops at the first problem. It is synchronous for as long as the harness is. */
  run(actions: Case, from = 0): Problem | undefined | Promise<Problem | undefined> {
    const { steps } = this;
    const waiting = this.guarded(() => this.performSome(actions, from));
    const next = from + this.steps - steps;
    if (!waiting) return this.problem;
    return this.settled(waiting).then((problem) => problem ?? this.run(actions, next));
  }

  /** A time limit costs a thread, so many calls of `run` may share one. A hang ends `work`. */
  underOneLimit(work: () => void): void {
    if (this.sharedUntil !== undefined) return work();
    this.sharedUntil = Date.now() + SHARED_PART * this.patienceMilliseconds;
    try {
      withTimeLimit(this.patienceMilliseconds, work);
    } catch (error) {
      if (!isTimeout(error)) throw error;
      this.blame(error);
    } finally {
      this.sharedUntil = undefined;
    }
  }

  /** Whether the device still answers. It spoils the session, so it is the last thing to do. */
  async checkAlive(): Promise<Problem | undefined> {
    const answering = this.guarded(() => this.recover());
    return await this.settled(
      answering?.catch((error) => {
        if (!(error instanceof Failure)) throw error;
        this.report("no answer", `after recovery, ${error.message}`);
      }),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.simulation[Symbol.asyncDispose]();
  }

  /** Gives a promise if the rest must wait, for the harness or for a new time limit. */
  private performSome(actions: Case, from: number): void | Promise<void> {
    for (let next = from; next < actions.length && !this.problem; next++) {
      const waiting = this.perform(actions[next]);
      if (waiting) return waiting;
      if (Date.now() > this.sharedUntil!) return Promise.resolve();
    }
  }

  private async recover(): Promise<void> {
    const { board, harness, simulation, target } = this;
    if (harness.recovers) {
      if (await harness.recovers()) return;
      throw new Failure("a valid request gets no answer");
    }
    harness.withdraw?.();
    board.clock.advance(QUIET_MILLISECONDS);
    // A driver awaits, and what runs after that is outside our limit.
    board.watching = true;
    if (!this.problem) await target.exercise.ping(simulation.newSession());
  }

  /** The problem once `work` is done, or has been waited for too long. */
  private async settled(work: Promise<void> | undefined): Promise<Problem | undefined> {
    const ending = work?.catch((error) => this.blame(error)).then(() => true);
    if (ending && !await within(this.patienceMilliseconds, ending)) this.problem ??= HANG;
    return this.problem;
  }

  private perform(action: Action): void | Promise<void> {
    const { board } = this;
    this.steps++;
    if ("send" in action) {
      this.inputs++;
      return this.harness.feed(action.send);
    }
    if ("wait" in action) return board.clock.advance(action.wait);
    if ("answer" in action) return this.simulation.farEnds.get(action.connector)?.overrule(action);
    if ("fail" in action) {
      return this.simulation.station.saboteur.add(parseFault("fail-storage", board.device));
    }
    if (!("cycle" in action)) return board.apply(action);
    board.powerOff();
    board.powerOn();
    this.harness.restarted?.();
  }

  private guarded<Result>(work: () => Result): Result | undefined {
    let result: Result | undefined;
    this.underOneLimit(() => {
      try {
        result = work();
      } catch (error) {
        this.blame(error);
      }
    });
    return result;
  }

  private blame(error: unknown): void {
    this.problem ??= problemOf(error);
  }

  private report(kind: Problem["kind"], text: string): void {
    this.problem ??= { kind, text };
  }
}
