/** Breaks a board's main connector, its power and its storage on purpose. */

import { formatHexNumber } from "../firmware/codec/hex.ts";
import type { Random } from "../firmware/random.ts";
import type { Timer, TimerOwner } from "../firmware/timer.ts";
import type { Board } from "./board.ts";
import { type Connector, MAIN_CONNECTOR } from "./device.ts";
import { type Fault, strikesCommits } from "./fault.ts";
import type { Mishap } from "./input.ts";
import { Lane } from "./lane.ts";
import type { Direction } from "./wire.ts";

const RATE_RESOLUTION = 1_000_000_000;
const BITS_PER_BYTE = 8;

interface Armed {
  readonly fault: Fault;
  /** How many frames or commits it could have struck. */
  chances: number;
}

export class Saboteur implements TimerOwner {
  private armed: Armed[] = [];
  private readonly connector: Connector;
  private readonly lanes: Readonly<Record<Direction, Lane>>;
  private readonly outage: Timer;

  constructor(private readonly board: Board, private readonly random: Random) {
    this.connector = board.device.connectors[MAIN_CONNECTOR];
    this.lanes = { in: new Lane(board, "in"), out: new Lane(board, "out") };
    this.outage = board.clock.createTimer("outage", this);
    board.observers.add({ power: (on) => on && this.outage.stop() });
    board.saboteur = () => this.spoilCommit();
    // Left alone while it is off, or a fault that ends with a power-on would wake the device.
    board.wire.interference = (direction, connector, frame) =>
      connector !== MAIN_CONNECTOR || !board.powered || this.spoilFrame(direction, frame);
  }

  /** Those that may still strike. */
  get faults(): Fault[] {
    return this.armed.map(({ fault }) => fault);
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

  /**
   * Every fault that applies counts the chance, and the first that is due strikes. One whose `nth`
   * is taken by another is still due at its next chance.
   */
  private choose(applies: (fault: Fault) => boolean): Fault | undefined {
    const [struck]: (Armed | undefined)[] = this.armed.filter((armed) => {
      const { nth, rate } = armed.fault;
      if (!applies(armed.fault)) return false;
      armed.chances++;
      if (nth !== undefined) return armed.chances >= nth;
      return this.random.below(RATE_RESOLUTION) < rate * RATE_RESOLUTION;
    });
    if (struck?.fault.nth !== undefined) this.armed.splice(this.armed.indexOf(struck), 1);
    return struck?.fault;
  }

  private spoilCommit(): Mishap | undefined {
    const fault = this.choose(strikesCommits);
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
    const exposed = this.connector.exposes?.(frame) ?? true;
    const fault = this.choose((fault) =>
      exposed && !strikesCommits(fault) && (fault.direction ?? direction) === direction &&
      (fault.kind !== "corrupt" || this.payloadOffset(frame) < frame.length) &&
      (fault.kind !== "split" || frame.length > this.payloadOffset(frame) + 1)
    );
    const lane = this.lanes[direction];
    if (fault === undefined && lane.empty) return true;
    if (fault === undefined) lane.send(frame.slice());
    else this.strike(fault, lane, frame.slice());
    return false;
  }

  private strike({ kind, milliseconds }: Fault, lane: Lane, frame: Uint8Array): void {
    const whither = lane.direction === "in" ? "to" : "from";
    const report = (detail = ""): void =>
      this.board.observers.fault(`${kind}: ${frame.length} bytes ${whither} the device${detail}`);
    switch (kind) {
      case "drop":
        report();
        return this.lose(lane.direction, frame);
      case "corrupt":
        report(`, ${this.flipBit(frame)}`);
        return lane.send(frame);
      case "duplicate":
        report();
        lane.send(frame);
        return lane.send(frame);
      case "delay":
        report(`, by ${milliseconds} ms`);
        return lane.send(frame, milliseconds);
      case "split": {
        const [first, second] = this.divide(frame);
        report(`, after ${first.length}`);
        lane.send(first);
        return lane.send(second, milliseconds);
      }
      case "reorder":
        report();
        return lane.holdForNext(frame, milliseconds);
      case "cut-mid-reply": {
        const { stream, divide } = this.connector;
        const sent = stream || divide ? this.divide(frame)[0] : new Uint8Array();
        report(`, after ${sent.length}`);
        lane.send(sent);
        return this.cutPower(milliseconds);
      }
      case "pull-card":
        report();
        return this.cutPower(milliseconds);
    }
  }

  private lose(direction: Direction, frame: Uint8Array): void {
    const receipt = direction === "out" && this.connector.receiptFor?.(frame);
    if (receipt) this.board.wire.send(MAIN_CONNECTOR, receipt);
  }

  /** Says what it did. */
  private flipBit(frame: Uint8Array): string {
    const start = this.payloadOffset(frame);
    const offset = start + this.random.below(frame.length - start);
    const sound = formatHexNumber(frame[offset]);
    frame[offset] ^= 1 << this.random.below(BITS_PER_BYTE);
    return `byte ${offset} from ${sound} to ${formatHexNumber(frame[offset])}`;
  }

  private payloadOffset(frame: Uint8Array): number {
    return this.connector.payloadOffset?.(frame) ?? 0;
  }

  /** At a place with some payload on both sides of it, or else at the payload's start. */
  private divide(frame: Uint8Array): [Uint8Array, Uint8Array] {
    const start = this.payloadOffset(frame);
    const length = frame.length - start;
    const at = start + (length > 1 ? 1 + this.random.below(length - 1) : 0);
    return this.connector.divide?.(frame, at) ?? [frame.subarray(0, at), frame.subarray(at)];
  }

  private cutPower(milliseconds: number): void {
    this.board.powerOff();
    this.outage.start(milliseconds);
  }
}
