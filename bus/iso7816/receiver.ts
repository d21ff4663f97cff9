import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import {
  atrHolds,
  atrLength,
  type CardParameters,
  characterWaitMilliseconds,
  PPS_START,
  ppsLength,
} from "./atr.ts";
import { Block, exclusiveOr, MAX_BLOCK_BYTES, PROLOGUE_BYTES } from "./block.ts";

const TRANSITIONS = {
  quiet: ["gathering", "discarding"],
  /** Part of a block is here. One that comes whole never waits in this state. */
  gathering: ["quiet", "discarding"],
  discarding: ["quiet"],
} as const;

export const CARD_RECEIVER_CHART = defineChart("card line", TRANSITIONS);
export const READER_RECEIVER_CHART = defineChart("reader line", TRANSITIONS);

/** Until an ATR gives the character waiting time. */
const INITIAL_WAIT_MILLISECONDS = 900;

export interface Recipient {
  /** The receiver's `block` holds what came. It is damaged if its checksum fails, or it is short. */
  received(intact: boolean): void;
}

/** Cuts the characters on the I/O line into ATRs, PPS messages and blocks, at either end. */
export class Receiver extends Machine<StateOf<typeof CARD_RECEIVER_CHART>> implements TimerOwner {
  readonly block = new Block();
  expectingAtr = false;
  private waitMilliseconds = INITIAL_WAIT_MILLISECONDS;
  private readonly timer: Timer;

  constructor(
    chart: typeof CARD_RECEIVER_CHART,
    hardware: Pick<Hardware, "probe" | "createTimer">,
    private readonly recipient: Recipient,
  ) {
    super(chart, hardware.probe);
    this.timer = hardware.createTimer("character waiting time", this);
  }

  /** No block can start this way, since that NAD is reserved for the purpose. */
  get holdsPps(): boolean {
    return !this.expectingAtr && this.block.address === PPS_START;
  }

  adopt(parameters: CardParameters): void {
    this.block.usesCrc = parameters.usesCrc;
    this.waitMilliseconds = characterWaitMilliseconds(parameters);
  }

  /** Forgets whatever was arriving. */
  clear(): void {
    this.timer.stop();
    this.ensure("quiet");
  }

  receive(bytes: Uint8Array, offset: number, length: number): void {
    const { block } = this;
    let starting = this.state === "quiet";
    for (const end = offset + length; offset < end && this.state !== "discarding";) {
      if (starting) block.clear();
      const count = Math.min(this.wholeLength() - block.length, end - offset);
      block.append(bytes, offset, count);
      offset += count;
      starting = block.length === this.wholeLength();
      if (starting) this.check();
    }
    if (!starting && this.state === "quiet") this.enter("gathering");
    if (this.state !== "quiet") this.timer.start(this.waitMilliseconds);
  }

  timerExpired(): void {
    this.enter("quiet");
    this.recipient.received(false);
  }

  private wholeLength(): number {
    const { bytes, length } = this.block;
    if (this.expectingAtr) return Math.min(atrLength(bytes, length), MAX_BLOCK_BYTES);
    if (length < PROLOGUE_BYTES) return PROLOGUE_BYTES;
    return this.holdsPps ? ppsLength(bytes) : this.block.wholeLength;
  }

  /** A bad checksum may be a bad LEN, with more to come: the line must fall quiet before we talk. */
  private check(): void {
    if (!this.checksumHolds()) return this.enter("discarding");
    this.clear();
    this.recipient.received(true);
  }

  private checksumHolds(): boolean {
    const { bytes, length } = this.block;
    if (this.expectingAtr) return atrHolds(bytes, length);
    return this.holdsPps ? exclusiveOr(bytes, 0, length) === 0 : this.block.checksumHolds;
  }
}
