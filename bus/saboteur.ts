/** Breaks a board's main connector, its power and its storage on purpose. */

import type { Random } from "../firmware/random.ts";
import type { Timer, TimerOwner } from "../firmware/timer.ts";
import type { Board } from "./board.ts";
import { MAIN_CONNECTOR } from "./device.ts";
import type { Fault, FaultKind } from "./fault.ts";
import type { Mishap } from "./input.ts";
import type { Direction } from "./wire.ts";

const RATE_RESOLUTION = 1_000_000_000;
const COMMIT_FAULTS: readonly FaultKind[] = [
  "cut-before-commit",
  "cut-after-commit",
  "fail-storage",
];

interface Armed {
  readonly fault: Fault;
  /** How many frames or commits it could have struck. */
  chances: number;
}

export class Saboteur implements TimerOwner {
  private armed: Armed[] = [];
  private readonly lanes: Readonly<Record<Direction, Lane>>;
  private readonly outage: Timer;

  constructor(private readonly board: Board, private readonly random: Random) {
    this.lanes = { in: new Lane(board, "in"), out: new Lane(board, "out") };
    this.outage = board.clock.createTimer("outage", this);
    board.saboteur = () => this.spoilCommit();
    board.wire.interference = (direction, connector, frame) =>
      connector !== MAIN_CONNECTOR || this.spoilFrame(direction, frame);
  }

  /** Those that may still strike. */
  get faults(): Fault[] {
    return this.armed.filter(({ fault: { nth = Infinity }, chances }) => chances < nth)
      .map(({ fault }) => fault);
  }

  /** `nth` counts from now. */
  add(fault: Fault): void {
    this.armed.push({ fault, chances: 0 });
  }

  clear(): void {
    this.armed = [];
  }

  timerExpired(): void {
    this.board.powerOn();
  }

  /** Every fault that applies counts the chance, and the first that is due strikes. */
  private choose(applies: (fault: Fault) => boolean): Fault | undefined {
    const due = this.armed.filter((armed) => {
      const { nth, rate } = armed.fault;
      if (!applies(armed.fault)) return false;
      armed.chances++;
      if (nth !== undefined) return armed.chances === nth;
      return this.random.below(RATE_RESOLUTION) < rate * RATE_RESOLUTION;
    });
    return due[0]?.fault;
  }

  private spoilCommit(): Mishap | undefined {
    const fault = this.choose(({ kind }) => COMMIT_FAULTS.includes(kind));
    if (fault === undefined) return undefined;
    const { kind, milliseconds } = fault;
    this.board.observers.fault(kind);
    if (kind !== "cut-before-commit" && kind !== "cut-after-commit") {
      return { kind: "unwritable", message: "the storage failed, as --fault asked" };
    }
    this.outage.start(milliseconds);
    return { kind };
  }

  /** Says whether the frame goes on as it is. */
  private spoilFrame(direction: Direction, frame: Uint8Array): boolean {
    const fault = this.choose(({ kind, direction: wanted = direction }) =>
      wanted === direction && !COMMIT_FAULTS.includes(kind)
    );
    const lane = this.lanes[direction];
    if (fault === undefined && lane.empty) return true;
    if (fault === undefined) lane.pass(frame.slice());
    else this.strike(fault, lane, frame.slice());
    return false;
  }

  private strike({ kind, milliseconds }: Fault, lane: Lane, frame: Uint8Array): void {
    const { board, random } = this;
    const { stream, payloadOffset } = board.device.connectors[MAIN_CONNECTOR];
    const whither = lane.direction === "in" ? "to" : "from";
    board.observers.fault(`${kind}: ${frame.length} bytes ${whither} the device`);
    const middle = frame.length > 1 ? 1 + random.below(frame.length - 1) : frame.length;
    switch (kind) {
      case "corrupt": {
        const start = payloadOffset?.(frame) ?? 0;
        if (start < frame.length) {
          frame[start + random.below(frame.length - start)] ^= 1 << random.below(8);
        }
        return lane.pass(frame);
      }
      case "duplicate":
        lane.pass(frame);
        return lane.pass(frame);
      case "delay":
        return lane.delay(frame, milliseconds);
      case "split":
        lane.pass(frame.subarray(0, middle));
        return lane.delay(frame.subarray(middle), milliseconds);
      case "reorder":
        return lane.holdForNext(frame, milliseconds);
      case "cut-mid-reply":
      case "pull-card":
        if (kind === "cut-mid-reply" && stream) lane.pass(frame.subarray(0, middle));
        board.powerOff();
        return this.outage.start(milliseconds);
    }
  }
}

/** The frames that are held up in one direction. Those that follow wait behind them. */
class Lane implements TimerOwner {
  private readonly waiting: Uint8Array[] = [];
  private overtakable = false;
  private readonly timer: Timer;

  constructor(private readonly board: Board, readonly direction: Direction) {
    this.timer = board.clock.createTimer(`delayed ${direction}`, this);
    board.observers.add({ power: (on) => on || this.waiting.splice(0) });
  }

  get empty(): boolean {
    return this.waiting.length === 0;
  }

  pass(frame: Uint8Array): void {
    if (!this.empty && !this.overtakable) return void this.waiting.push(frame);
    this.waiting.unshift(frame);
    this.timerExpired();
  }

  delay(frame: Uint8Array, milliseconds: number): void {
    if (this.empty) this.timer.start(milliseconds);
    this.overtakable = false;
    this.waiting.push(frame);
  }

  holdForNext(frame: Uint8Array, milliseconds: number): void {
    this.delay(frame, milliseconds);
    this.overtakable = true;
  }

  timerExpired(): void {
    this.timer.stop();
    this.overtakable = false;
    for (let frame; !this.timer.running && (frame = this.waiting.shift());) {
      if (frame.length > 0) this.board.wire.inject(this.direction, MAIN_CONNECTOR, frame);
    }
  }
}
