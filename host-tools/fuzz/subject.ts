import type { Board } from "../../bus/board.ts";
import { type Device, manufacture } from "../../bus/device.ts";
import { Snapshot } from "../../bus/trace/snapshot.ts";
import { UndoableMedium } from "../../bus/trace/undoable-medium.ts";
import { Failure, messageOf } from "../../firmware/errors.ts";
import type { Changes } from "../../firmware/storage.ts";
import type { Exercise } from "../drivers/exercise.ts";
import { createRandom } from "../runtime/entropy.ts";
import { Simulation, type SimulationOptions } from "../runtime/simulation.ts";
import { isTimeout, withTimeLimit } from "../runtime/time-limit.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";
import type { Action, Case } from "./case.ts";
import { Invariants } from "./invariants.ts";
import type { FuzzTarget, Harness } from "./target.ts";

/** Every run has the same device at the same time, so that a recorded session stays valid. */
const SEED = "1";
const START_TIME = Date.parse("2026-01-05T09:00:00Z");
/** Long enough for any protocol here to give up on half a message. */
export const QUIET_MILLISECONDS = 5 * 60_000;

export interface Problem {
  readonly kind:
    | "exception"
    | "hang"
    | "illegal transition"
    | "malformed reply"
    | "no answer"
    | "invariant";
  readonly text: string;
}

/** Making a card's keys takes a second, and they come out the same each time. */
const factoryStates = new WeakMap<Exercise, Changes>();

/** It is offline, since a tampered setting could name any host. */
export function simulateForFuzzing(
  device: Device,
  exercise: Exercise,
  options: SimulationOptions = {},
): Promise<Simulation> {
  const contents = factoryStates.get(exercise) ??
    manufacture(device, exercise.settings ?? {}, createRandom("factory", SEED), START_TIME);
  factoryStates.set(exercise, contents);
  const medium = new UndoableMedium();
  medium.apply(contents);
  return Simulation.start(device, {
    ...options,
    medium,
    seed: SEED,
    time: START_TIME,
    offline: true,
  });
}

/** A target's device, with all that judges it. */
export class Subject implements AsyncDisposable {
  readonly board: Board;
  /** How many inputs it has been sent. */
  inputs = 0;
  private problem: Problem | undefined;
  private readonly harness: Harness;
  private readonly invariants: Invariants;

  private constructor(
    private readonly target: FuzzTarget,
    private readonly simulation: Simulation,
  ) {
    const board = this.board = simulation.board;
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
    const options = {
      confirm: "manual",
      trace,
      boardClass: trace ? WatchedBoard : undefined,
    } as const;
    return new Subject(target, await simulateForFuzzing(target.device, target.exercise, options));
  }

  /** Gives the function that comes back to this moment. A later moment is lost by that. */
  mark(): () => void {
    const { board, simulation, harness, invariants, target } = this;
    const medium = board.medium as UndoableMedium;
    const { commits } = medium;
    const outside = [medium, board.device, board.observers, target, target.exercise];
    const snapshot = new Snapshot([simulation, harness, invariants], outside);
    return () => {
      snapshot.restore();
      medium.undoTo(commits);
      this.problem = undefined;
    };
  }

  /** Stops at the first problem. It is synchronous for as long as the harness is. */
  run(actions: Case, from = 0): Problem | undefined | Promise<Problem | undefined> {
    let next = from;
    let waiting: unknown;
    this.guarded(() => {
      while (next < actions.length && !this.problem && !waiting) {
        waiting = this.perform(actions[next++]);
      }
    });
    if (!(waiting instanceof Promise)) return this.problem;
    return waiting.catch((error) => this.blame(error)).then(() => this.run(actions, next));
  }

  /** Whether the device still answers. It spoils the session, so it is the last thing to do. */
  async checkAlive(): Promise<Problem | undefined> {
    const { harness, simulation, target } = this;
    try {
      if (harness.recovers) {
        if (!await harness.recovers()) throw new Failure("a valid request gets no answer");
      } else {
        harness.withdraw?.();
        this.guarded(() => this.board.clock.advance(QUIET_MILLISECONDS));
        if (!this.problem) await target.exercise.ping(simulation.newSession());
      }
    } catch (error) {
      if (error instanceof Failure) this.report("no answer", `after recovery, ${error.message}`);
      else this.blame(error);
    }
    return this.problem;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.simulation[Symbol.asyncDispose]();
  }

  private perform(action: Action): void | Promise<void> {
    const { board } = this;
    if ("send" in action) {
      this.inputs++;
      return this.harness.feed(action.send);
    }
    if ("wait" in action) return board.clock.advance(action.wait);
    if (!("cycle" in action)) return board.apply(action);
    board.powerOff();
    board.powerOn();
    this.harness.restarted?.();
  }

  private guarded(work: () => void): void {
    try {
      if (this.board instanceof WatchedBoard) work();
      else withTimeLimit(WatchedBoard.eventLimitMilliseconds, work);
    } catch (error) {
      this.blame(error);
    }
  }

  private blame(error: unknown): void {
    const text = messageOf(error);
    if (isTimeout(error)) this.report("hang", "an input is never done with");
    else {this.report(
        text.includes("illegal transition") ? "illegal transition" : "exception",
        text,
      );}
  }

  private report(kind: Problem["kind"], text: string): void {
    this.problem ??= { kind, text };
  }
}
