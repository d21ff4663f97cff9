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

  /** Runs one more event: the next frame that waits, or else the next timer. Says if there was one. */
  step(): boolean {
    const { board: { wire, observers }, clock } = this;
    let stepped = false;
    this.engage();
    const stopObserving = observers.add({
      ended() {
        stepped = true;
        wire.pause();
      },
    });
    wire.resume();
    for (let timer; !stepped && (timer = clock.nextTimer());) clock.advanceTo(timer.deadline);
    wire.pause();
    stopObserving();
    return stepped;
  }
}
