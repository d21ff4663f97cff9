import type { Board } from "../../bus/board.ts";
import type { Observer } from "../../bus/observers.ts";
import type { Exercise } from "../drivers/exercise.ts";

/** Watches that a device keeps the promises that its driver lists. */
export class Invariants implements Partial<Observer> {
  /** A field, so that a snapshot of this takes it along. */
  readonly watcher: Partial<Observer> | undefined;
  private counters: Readonly<Record<string, number>>;

  constructor(
    private readonly board: Board,
    private readonly exercise: Exercise,
    private readonly broken: (promise: string) => void,
  ) {
    this.counters = exercise.counters?.(board.medium) ?? {};
    this.watcher = exercise.watch?.(board, broken);
    board.observers.add(this);
    if (this.watcher) board.observers.add(this.watcher);
  }

  committed(): void {
    const before = this.counters;
    this.counters = this.exercise.counters?.(this.board.medium) ?? {};
    for (const [name, value] of Object.entries(this.counters)) {
      if (value < before[name]) this.broken(`${name} went back from ${before[name]} to ${value}`);
    }
  }
}
