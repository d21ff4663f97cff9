import type { Board } from "../../bus/board.ts";
import type { TracedEvent } from "../../bus/trace/transcript.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Breakpoint } from "./breakpoints.ts";
import { Cursor, type Stop, type Wanted } from "./cursor.ts";
import type { Stage } from "./stage.ts";
import { Traffic } from "./traffic.ts";

/** A long search pauses this often, so that it can be interrupted. */
const SEARCH_SLICE_MILLISECONDS = 100;

export type Arrival = "found" | "exhausted" | "interrupted";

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

  /** The device's time. After the last event, more may have passed. */
  get now(): number {
    return (this.cursor.atEnd ? this.stage.now : undefined) ?? this.board.clock.now;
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

  /** On a live device it waits for the moment to come. */
  async forward(wanted: Wanted): Promise<Arrival> {
    const { signal } = this.interruption = new AbortController();
    let arrival: Arrival;
    do arrival = await this.search("forward", wanted, signal); while (
      arrival === "exhausted" && await this.stage.more(signal)
    );
    return arrival === "exhausted" && signal.aborted ? "interrupted" : arrival;
  }

  backward(wanted: Wanted): Promise<Arrival> {
    this.interruption = new AbortController();
    return this.search("backward", wanted, this.interruption.signal);
  }

  interrupt(): void {
    this.interruption.abort();
  }

  /** Makes the present the last moment, so that the user can act. Returns how many events went. */
  takeOver(): number {
    const { eventsBegun } = this.cursor;
    const later = this.events.length - eventsBegun;
    if (later === 0) {
      this.cursor.goTo(eventsBegun);
      return 0;
    }
    if (this.stage.live) throw new Failure("a live device's past cannot change; `goto end` first");
    if (eventsBegun === 0) {
      throw new Failure("the device has not started yet; `goto` an event first");
    }
    this.cursor.dropFuture();
    this.traffic.forget();
    return later;
  }

  private async search(
    direction: "forward" | "backward",
    wanted: Wanted,
    interruption: AbortSignal,
  ): Promise<Arrival> {
    while (!interruption.aborted) {
      const pause = performance.now() + SEARCH_SLICE_MILLISECONDS;
      let found = false;
      const stopped = this.cursor[direction]((moment) =>
        (found = wanted(moment)) || (moment.stop.type === "end" && performance.now() > pause)
      );
      if (found || !stopped) return found ? "found" : "exhausted";
      await new Promise((resolve) => setTimeout(resolve));
    }
    return "interrupted";
  }
}
