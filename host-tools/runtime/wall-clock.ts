import { Clock } from "../../bus/clock.ts";
import type { Timer } from "../../firmware/timer.ts";

/** `setTimeout` takes a longer delay as none at all. */
const LONGEST_SLEEP_MILLISECONDS = 2 ** 31 - 1;
/** Timers that take longer than their period would otherwise keep the thread to themselves. */
const LONGEST_CATCH_UP_MILLISECONDS = 500;

/** A virtual clock that keeps pace with real time. With no timer running, it never wakes. */
export class WallClock extends Clock implements Disposable {
  private origin: number;
  private wakeUp: ReturnType<typeof setTimeout> | undefined;
  private wakeUpTime = Infinity;
  private advancing = false;
  private frozen = false;

  constructor(start = Date.now()) {
    super(start);
    this.origin = start - performance.now();
  }

  override catchUp(): void {
    if (this.advancing || this.frozen) return;
    this.advancing = true;
    try {
      this.runTimersUpTo(this.realTime());
    } finally {
      this.advancing = false;
    }
  }

  /** Jumps ahead, and keeps pace from there. */
  override advance(milliseconds: number): void {
    // Only afterwards, or a timer's owner that catches up would skip to the end.
    super.advance(milliseconds);
    this.origin += milliseconds;
    this.planWakeUp();
  }

  freeze(): void {
    this.frozen = true;
  }

  /** Goes on from where it stands. */
  thaw(): void {
    if (this.frozen) this.origin = this.now - performance.now();
    this.frozen = false;
    this.planWakeUp();
  }

  /** A wake-up that turns out early costs little, so one is only ever moved forward. */
  override timerStarted({ deadline }: Timer): void {
    if (deadline >= this.wakeUpTime || this.frozen) return;
    clearTimeout(this.wakeUp);
    this.wakeUpTime = deadline;
    const delay = Math.min(deadline - this.realTime(), LONGEST_SLEEP_MILLISECONDS);
    this.wakeUp = setTimeout(() => this.wake(), Math.max(0, Math.ceil(delay)));
  }

  [Symbol.dispose](): void {
    clearTimeout(this.wakeUp);
    this.wakeUpTime = -Infinity;
  }

  private runTimersUpTo(time: number): void {
    for (let timer = this.nextTimer(); timer && timer.deadline <= time; timer = this.nextTimer()) {
      if (this.realTime() > time + LONGEST_CATCH_UP_MILLISECONDS) return;
      this.advanceTo(timer.deadline);
    }
    this.advanceTo(time);
  }

  private wake(): void {
    this.catchUp();
    this.planWakeUp();
  }

  private planWakeUp(): void {
    if (this.wakeUpTime === -Infinity) return;
    this.wakeUpTime = Infinity;
    const next = this.nextTimer();
    if (next !== undefined) this.timerStarted(next);
  }

  private realTime(): number {
    return Math.floor(this.origin + performance.now());
  }
}
