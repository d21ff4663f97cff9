import { Board } from "../../bus/board.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { withTimeLimit } from "./time-limit.ts";

/** A board whose firmware cannot hang its thread: an event that takes too long ends as if it threw. */
export class WatchedBoard extends Board {
  /** Far above the slowest honest event, which is making an RSA key on a busy machine. */
  static eventLimitMilliseconds = 20_000;
  /** A limit costs more than most events do, so a caller may keep one over many instead. */
  watching = true;

  override receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.runEvent(() => this.firmware?.receive(connector, bytes, offset, length));
  }

  protected override expire(timer: Timer, owner: TimerOwner): void {
    this.runEvent(() => owner.timerExpired(timer));
  }

  protected override runEvent(handle: () => void): void {
    super.runEvent(this.watching ? limited(handle) : handle);
  }
}

function limited(handle: () => void): () => void {
  return () => withTimeLimit(WatchedBoard.eventLimitMilliseconds, handle);
}
