import { Timer, type TimerOwner, type TimeSource } from "../firmware/timer.ts";

/** Virtual time: it moves only when told to, stopping at each timer's own instant on the way. */
export class Clock implements TimeSource {
  private readonly timers: Timer[] = [];

  constructor(public now: number) {}

  createTimer(name: string, owner: TimerOwner): Timer {
    const timer = new Timer(name, owner, this);
    this.timers.push(timer);
    return timer;
  }

  removeTimer(timer: Timer): void {
    timer.stop();
    const index = this.timers.indexOf(timer);
    if (index >= 0) this.timers.splice(index, 1);
  }

  /** The running timer that is due first. Of two due together, it is the one made first. */
  nextTimer(): Timer | undefined {
    let next: Timer | undefined;
    for (let index = 0; index < this.timers.length; index++) {
      const timer = this.timers[index];
      if (timer.running && (next === undefined || timer.deadline < next.deadline)) next = timer;
    }
    return next;
  }

  advance(milliseconds: number): void {
    this.advanceTo(this.now + milliseconds);
  }

  advanceTo(time: number): void {
    for (let timer = this.nextTimer(); timer && timer.deadline <= time; timer = this.nextTimer()) {
      this.now = Math.max(this.now, timer.deadline);
      timer.stop();
      timer.owner.timerExpired(timer);
    }
    this.now = Math.max(this.now, time);
  }

  /** Called before input from outside, so that a clock which follows real time can get there. */
  catchUp(): void {}

  /** Lets a clock which follows real time plan its next wake-up. */
  timerStarted(_timer: Timer): void {}
}
