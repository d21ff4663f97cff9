import type { Timer, TimerOwner } from "../firmware/timer.ts";
import type { Board } from "./board.ts";
import { MAIN_CONNECTOR } from "./device.ts";
import type { Direction } from "./wire.ts";

interface Held {
  readonly frame: Uint8Array;
  /** When it goes on, unless one ahead of it is still held. */
  readonly due: number;
  /** The next frame passes it, and takes it along. */
  readonly yields: boolean;
}

/** The frames that faults hold up in one direction. Those that follow wait behind them. */
export class Lane implements TimerOwner {
  private readonly waiting: Held[] = [];
  private readonly timer: Timer;

  constructor(private readonly board: Board, readonly direction: Direction) {
    this.timer = board.clock.createTimer(`delayed ${direction}`, this);
    board.observers.add({ power: (on) => on || this.waiting.splice(0) });
  }

  get empty(): boolean {
    return this.waiting.length === 0;
  }

  /** Sends a frame on, no sooner than `milliseconds` from now. */
  send(frame: Uint8Array, milliseconds = 0): void {
    const { now } = this.board.clock;
    const passed = this.waiting.at(-1)?.yields ? this.waiting.pop() : undefined;
    this.waiting.push({ frame, due: now + milliseconds, yields: false });
    if (passed) this.waiting.push({ frame: passed.frame, due: now, yields: false });
    this.timerExpired();
  }

  /** Holds a frame until the next has passed it, but for no longer than `milliseconds`. */
  holdForNext(frame: Uint8Array, milliseconds: number): void {
    if (this.waiting.at(-1)?.yields) return this.send(frame);
    this.waiting.push({ frame, due: this.board.clock.now + milliseconds, yields: true });
    this.timerExpired();
  }

  timerExpired(): void {
    const { waiting, board: { clock, wire } } = this;
    while (!this.empty && waiting[0].due <= clock.now) {
      const { frame } = waiting.shift()!;
      if (frame.length > 0) wire.inject(this.direction, MAIN_CONNECTOR, frame);
    }
    if (this.empty) this.timer.stop();
    else this.timer.start(waiting[0].due - clock.now);
  }
}
