import { SECOND } from "../../firmware/codec/calendar.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import type { Ticket } from "./waiting-room.ts";

export const FETCH_MILLISECONDS = 5 * SECOND;

interface Request {
  readonly waiter: Ticket;
  readonly deadline: number;
}

export interface RequestListener {
  overdue(waiter: Ticket, dependency: string): void;
  /** Nobody waits for it any longer. */
  abandoned(dependency: string): void;
  /** Follows each round of the other two. */
  proceed(): void;
}

/** The dependencies that peers have been asked for. Each waiter gets the full time of its own. */
export class Requests implements TimerOwner {
  size = 0;
  private readonly byDependency = new Map<string, Request[]>();
  private readonly timer: Timer;

  constructor(private readonly hardware: Hardware, private readonly listener: RequestListener) {
    this.timer = hardware.createTimer("fetch", this);
  }

  has(dependency: string): boolean {
    return this.byDependency.has(dependency);
  }

  dependencies(): Iterable<string> {
    return this.byDependency.keys();
  }

  add(dependency: string, waiter: Ticket): void {
    const requests = this.byDependency.get(dependency) ?? [];
    requests.push({ waiter, deadline: this.hardware.clock.now + FETCH_MILLISECONDS });
    this.byDependency.set(dependency, requests);
    this.size++;
    if (!this.timer.running) this.timer.start(FETCH_MILLISECONDS);
  }

  arrived(dependency: string): void {
    this.size -= this.byDependency.get(dependency)?.length ?? 0;
    this.byDependency.delete(dependency);
  }

  timerExpired(): void {
    const { now } = this.hardware.clock;
    let soonest = Infinity;
    for (const [dependency, requests] of this.byDependency) {
      while (requests.length > 0 && requests[0].deadline <= now) {
        this.size--;
        this.listener.overdue(requests.shift()!.waiter, dependency);
      }
      if (requests.length > 0) soonest = Math.min(soonest, requests[0].deadline);
      else {
        this.byDependency.delete(dependency);
        this.listener.abandoned(dependency);
      }
    }
    if (soonest < Infinity) this.timer.start(soonest - now);
    this.listener.proceed();
  }
}
