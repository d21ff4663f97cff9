import type { Board } from "../../bus/board.ts";
import type { WallClock } from "./wall-clock.ts";

/** Holds a live board still: frames wait on its wire, and its clock stops. Its hosts' clocks go on. */
export class Brake {
  engaged = false;

  constructor(private readonly board: Board, private readonly clock: WallClock) {}

  /** An observer may call it. The event in hand then finishes, and its output waits. */
  engage(): void {
    this.engaged = true;
    this.board.wire.pause();
    this.clock.freeze();
  }

  release(): void {
    this.engaged = false;
    this.clock.thaw();
    this.board.wire.resume();
  }

  /**
   * Lets the frames that wait through, up to the device's next event. With none waiting, it goes to
   * the next timer. It says whether there was either.
   */
  step(): boolean {
    this.engage();
    return this.passFrames() || this.expireTimer();
  }

  private passFrames(): boolean {
    const { wire, observers } = this.board;
    let passed = false;
    const stopObserving = observers.add({
      frame: () => passed = true,
      fault: () => passed = true,
      ended: () => wire.pause(),
    });
    wire.resume();
    wire.pause();
    stopObserving();
    return passed;
  }

  /** Only the one, even if others are due at the same instant. */
  private expireTimer(): boolean {
    const timer = this.clock.nextTimer();
    if (timer === undefined) return false;
    this.clock.now = Math.max(this.clock.now, timer.deadline);
    timer.stop();
    timer.owner.timerExpired(timer);
    return true;
  }
}
