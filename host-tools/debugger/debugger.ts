import type { Board } from "../../bus/board.ts";
import type { TracedEvent } from "../../bus/trace/transcript.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Breakpoint } from "./breakpoints.ts";
import { Cursor, type Stop, type Wanted } from "./cursor.ts";
import type { Stage } from "./stage.ts";
import { Traffic } from "./traffic.ts";

/** One session, the present moment in it, and the breakpoints. */
export class Debugger {
  readonly cursor: Cursor;
  readonly traffic: Traffic;
  readonly breakpoints = new Map<number, Breakpoint>();
  private breakpointsSet = 0;
  private interruption = new AbortController();

  constructor(readonly stage: Stage) {
    this.cursor = new Cursor(stage.timeline);
    this.traffic = new Traffic(this.board.device, this.events);
  }

  /** As it is at the present moment. It is only for looking at. */
  get board(): Board {
    return this.stage.timeline.board;
  }

  get events(): readonly TracedEvent[] {
    return this.stage.timeline.events;
  }

  /** Returns its number. */
  addBreakpoint(breakpoint: Breakpoint): number {
    this.breakpoints.set(++this.breakpointsSet, breakpoint);
    return this.breakpointsSet;
  }

  breakpointAt(stop: Stop): number | undefined {
    for (const [number, { matches }] of this.breakpoints) if (matches(stop)) return number;
    return undefined;
  }

  /** A firmware bug is always worth stopping for. */
  readonly breaks: Wanted = ({ stop }) =>
    stop.type === "crash" || this.breakpointAt(stop) !== undefined;

  /** On a live device it waits for the moment to come. Says whether it did. */
  async forward(wanted: Wanted): Promise<boolean> {
    const { signal } = this.interruption = new AbortController();
    while (!this.cursor.forward(wanted)) if (!await this.stage.more(signal)) return false;
    return true;
  }

  interrupt(): void {
    this.interruption.abort();
  }

  /** Makes the present the last moment, so that the user can act. Returns how many events went. */
  takeOver(): number {
    const later = this.events.length - this.cursor.eventsBegun;
    if (later === 0) return 0;
    if (this.stage.live) throw new Failure("a live device's past cannot change; `goto end` first");
    this.cursor.dropFuture();
    this.traffic.forget();
    return later;
  }
}
