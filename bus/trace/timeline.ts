import { messageOf } from "../../firmware/errors.ts";
import { Random } from "../../firmware/random.ts";
import type { Changes, Medium } from "../../firmware/storage.ts";
import { Board } from "../board.ts";
import { Clock } from "../clock.ts";
import type { Device } from "../device.ts";
import type { Mishap } from "../input.ts";
import { Snapshot } from "./snapshot.ts";
import { type Beginning, reenact, type TracedEvent } from "./transcript.ts";
import { UndoableMedium } from "./undoable-medium.ts";

/** Going back costs at most this many events, however long the session. */
export const EVENTS_BETWEEN_CHECKPOINTS = 64;

/** Something the firmware did within an event. */
export type Step =
  | {
    readonly type: "transition";
    readonly machine: string;
    readonly from: string;
    readonly to: string;
  }
  | { readonly type: "command"; readonly name: string }
  | { readonly type: "status"; readonly code: number | string }
  | { readonly type: "note" | "crash"; readonly text: string }
  | { readonly type: "sent"; readonly connector: number; readonly frame: Uint8Array }
  | { readonly type: "commit"; readonly changes: Changes }
  | { readonly type: "mishap"; readonly mishap: Mishap };

interface Checkpoint {
  readonly memory: Snapshot;
  readonly commits: number;
}

/** A board that is switched off, as it was when a recording began. `medium` must be empty. */
export function boardAt(
  device: Device,
  { time, entropy, contents }: Beginning,
  medium: Medium,
  Kind: typeof Board = Board,
): Board {
  medium.apply(contents);
  return new Kind(device, medium, new Clock(time), Random.resume(entropy));
}

/**
 * A recorded session on a board of its own, which can be put at any moment of it. Firmware cannot
 * pause, so a moment inside an event is a snapshot taken in passing, and restored afterwards.
 */
export class Timeline {
  readonly board: Board;
  private readonly medium = new UndoableMedium();
  /** By how many events had run. */
  private readonly checkpoints = new Map<number, Checkpoint>();
  /** How many events the board has run, or undefined while it shows the inside of one. */
  private finished: number | undefined = 0;
  private onStep: ((step: Step) => void) | undefined;

  /** More may be added to `events` at any time. */
  constructor(
    device: Device,
    readonly beginning: Beginning,
    readonly events: TracedEvent[],
    Kind = Board,
  ) {
    this.board = boardAt(device, beginning, this.medium, Kind);
    this.checkpoints.set(0, this.save());
    this.board.observers.add({
      transition: (machine, from, to) => this.onStep?.({ type: "transition", machine, from, to }),
      command: (name) => this.onStep?.({ type: "command", name }),
      status: (code) => this.onStep?.({ type: "status", code }),
      note: (text) => this.onStep?.({ type: "note", text }),
      crashed: (error) => this.onStep?.({ type: "crash", text: messageOf(error) }),
      committed: (changes) => this.onStep?.({ type: "commit", changes }),
      mishap: (mishap) => this.onStep?.({ type: "mishap", mishap }),
      sent: (connector, bytes, offset, length) =>
        this.onStep?.({ type: "sent", connector, frame: bytes.slice(offset, offset + length) }),
    });
  }

  /** Puts the board where the first `count` events leave it. */
  seek(count: number): void {
    if (this.finished === undefined || this.finished > count) this.rewind(count);
    while (this.finished! < count) this.runNext();
  }

  /** Runs the event at `index`, and leaves the board after it. */
  stepsOf(index: number): Step[] {
    const steps: Step[] = [];
    this.seek(index);
    this.runNext((step) => steps.push(step));
    return steps;
  }

  /** Puts the board inside the event at `index`, just after its step at `stepIndex`. */
  seekInside(index: number, stepIndex: number): void {
    let moment: Checkpoint | undefined;
    let steps = 0;
    this.seek(index);
    this.runNext(() => steps++ === stepIndex && (moment = this.save()));
    if (moment === undefined) return;
    this.restore(moment);
    this.finished = undefined;
  }

  /** Drops the events after the first `count`, so that others can take their place. */
  truncate(count: number): void {
    this.seek(count);
    this.events.length = count;
    this.forgetAfter(count);
  }

  private runNext(onStep?: (step: Step) => void): void {
    const index = this.finished!;
    if (index % EVENTS_BETWEEN_CHECKPOINTS === 0 && !this.checkpoints.has(index)) {
      this.checkpoints.set(index, this.save());
    }
    this.onStep = onStep;
    reenact(this.board, this.events[index]);
    this.onStep = undefined;
    this.finished = index + 1;
  }

  /** Storage can only be undone, so the checkpoints after the one restored are of no more use. */
  private rewind(count: number): void {
    let index = count - count % EVENTS_BETWEEN_CHECKPOINTS;
    while (!this.checkpoints.has(index)) index -= EVENTS_BETWEEN_CHECKPOINTS;
    this.forgetAfter(index);
    this.restore(this.checkpoints.get(index)!);
    this.finished = index;
  }

  private forgetAfter(count: number): void {
    const next = count - count % EVENTS_BETWEEN_CHECKPOINTS + EVENTS_BETWEEN_CHECKPOINTS;
    for (let index = next; this.checkpoints.delete(index);) index += EVENTS_BETWEEN_CHECKPOINTS;
  }

  private save(): Checkpoint {
    const { board, medium } = this;
    const memory = new Snapshot(board, [medium, board.device, board.observers]);
    return { memory, commits: medium.commits };
  }

  private restore({ memory, commits }: Checkpoint): void {
    memory.restore();
    this.medium.undoTo(commits);
  }
}
