import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import type { Board } from "../board.ts";
import { MAIN_CONNECTOR } from "../device.ts";
import type { FrameSink } from "../frame-queue.ts";
import { blockWaitMilliseconds, type CardParameters, readAtr } from "./atr.ts";
import type { Block } from "./block.ts";
import { READER_RECEIVER_CHART, Receiver, type Recipient } from "./receiver.ts";
import { WARM_RESET } from "./smart-card.ts";

export const SLOT_CHART = defineChart("slot", {
  inactive: ["resetting"],
  resetting: ["active", "inactive"],
  active: ["waiting", "inactive"],
  waiting: ["active", "inactive"],
});

/** Well over the 40,000 clock cycles that a card has to start its ATR. */
const ATR_WAIT_MILLISECONDS = 100;

export type ResetKind = "cold" | "warm";

/** `gone` means that the card was taken out, switched off or reset by somebody else. */
export type Outcome = "intact" | "damaged" | "mute" | "gone";

export interface SlotUser {
  /** Ends a `reset` or a `transmit`, perhaps before that call has returned. */
  answered(outcome: Outcome): void;
}

/**
 * A reader's contacts: it resets the card, sends one block or PPS, and waits for the answer.
 *
 * The card is in the slot while its board has power. Switching it off only takes effect at the next
 * reset, which no card can tell. It belongs to whichever user reset it last.
 */
export class Slot extends Machine<StateOf<typeof SLOT_CHART>>
  implements FrameSink, Recipient, TimerOwner {
  atr: Uint8Array = new Uint8Array();
  parameters: CardParameters = readAtr(this.atr);
  /** How many times the card has been taken out, so that a user who polls misses none. */
  removals = 0;
  private user: SlotUser | undefined;
  private blockWait = 0;
  private cyclingPower = false;
  private watchers: readonly (() => void)[] = [];
  private readonly receiver: Receiver;
  private readonly timer: Timer;

  constructor(private readonly board: Board) {
    super(SLOT_CHART, board.observers);
    const hardware: Pick<Hardware, "probe" | "createTimer"> = {
      probe: board.observers,
      createTimer: (name, owner) => board.clock.createTimer(name, owner),
    };
    this.receiver = new Receiver(READER_RECEIVER_CHART, hardware, this);
    this.timer = hardware.createTimer("block waiting time", this);
    board.wire.connect(MAIN_CONNECTOR, this);
    board.observers.add({ power: (on) => this.powerChanged(on) });
  }

  get present(): boolean {
    return this.board.powered;
  }

  /** What the card sent last. */
  get reply(): Block {
    return this.receiver.block;
  }

  isActiveFor(user: SlotUser): boolean {
    return this.user === user && this.state !== "inactive";
  }

  /** Calls `moved` whenever the card goes in or out. Returns the function that stops it. */
  watch(moved: () => void): () => void {
    this.watchers = [...this.watchers, moved];
    return () => {
      this.watchers = this.watchers.filter((other) => other !== moved);
    };
  }

  /** Only an active card can have a warm reset. Any other gets a cold one. */
  reset(kind: ResetKind, user: SlotUser): void {
    const warm = kind === "warm" && this.state !== "inactive";
    this.deactivate();
    if (!this.present) return user.answered("gone");
    this.user = user;
    this.receiver.expectingAtr = true;
    this.enter("resetting");
    this.timer.start(ATR_WAIT_MILLISECONDS);
    if (warm) return this.board.signal(WARM_RESET);
    this.cyclingPower = true;
    this.board.powerOff();
    this.board.powerOn();
    if (!this.present) this.powerChanged(this.cyclingPower = false);
  }

  deactivate(): void {
    const interrupted = this.state === "resetting" || this.state === "waiting";
    this.receiver.clear();
    this.timer.stop();
    this.ensure("inactive");
    if (interrupted) this.user?.answered("gone");
  }

  /** For the user that it is active for. The card gets `multiplier` block waiting times. */
  transmit(bytes: Uint8Array, offset: number, length: number, multiplier: number): void {
    this.enter("waiting");
    this.timer.start(this.blockWait * multiplier);
    this.board.wire.send(MAIN_CONNECTOR, bytes, offset, length);
  }

  /** A reader does not listen while it has the line. */
  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (length === 0 || this.state === "active" || this.state === "inactive") return;
    this.timer.stop();
    this.receiver.receive(bytes, offset, length);
  }

  received(intact: boolean): void {
    if (this.state === "active" || this.state === "inactive") return;
    if (this.state === "resetting" && intact) this.adoptAtr();
    this.finish(intact ? "intact" : "damaged");
  }

  timerExpired(): void {
    this.finish("mute");
  }

  private adoptAtr(): void {
    this.atr = this.reply.toBytes();
    this.parameters = readAtr(this.atr);
    this.blockWait = blockWaitMilliseconds(this.parameters);
    this.receiver.adopt(this.parameters);
    this.receiver.expectingAtr = false;
  }

  private finish(outcome: Outcome): void {
    this.timer.stop();
    this.enter(this.state === "resetting" && outcome !== "intact" ? "inactive" : "active");
    this.user?.answered(outcome);
  }

  private powerChanged(on: boolean): void {
    if (this.cyclingPower) {
      this.cyclingPower = !on;
      return;
    }
    if (!on) this.removals++;
    this.deactivate();
    for (const moved of this.watchers) moved();
  }
}
