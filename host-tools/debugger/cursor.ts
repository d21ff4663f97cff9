import { EVENTS_BETWEEN_CHECKPOINTS, type Step, type Timeline } from "../../bus/trace/timeline.ts";

/** A place to stop at in an event: as its input arrives, after one of its steps, or at its end. */
export type Stop =
  | Step
  | { readonly type: "input"; readonly faults: readonly string[] }
  | { readonly type: "end" };

export interface Moment {
  /** Counted from 0. The beginning of a session is the end of event -1. */
  readonly event: number;
  /** Its place among the event's stops. */
  readonly index: number;
  readonly stop: Stop;
}

export type Wanted = (moment: Moment) => boolean;

const BEGINNING: Moment = { event: -1, index: 0, stop: { type: "end" } };
const MAX_REMEMBERED_EVENTS = 4 * EVENTS_BETWEEN_CHECKPOINTS;

/** The debugger's place in a timeline. Between calls, the timeline's board shows that moment. */
export class Cursor {
  moment = BEGINNING;
  private readonly remembered = new Map<number, Moment[]>();

  constructor(readonly timeline: Timeline) {}

  /** How many events have begun. */
  get eventsBegun(): number {
    return this.moment.event + (this.moment.stop.type === "input" ? 0 : 1);
  }

  /** Whether the last event is over. */
  get atEnd(): boolean {
    return this.moment.stop.type === "end" && this.eventsBegun === this.timeline.events.length;
  }

  /** Goes to the next wanted moment, or else to the end. Says whether it found one. */
  forward(wanted: Wanted): boolean {
    const { event: first, index } = this.moment;
    const { length } = this.timeline.events;
    for (let event = first; event < length; event++) {
      const found = this.momentsOf(event).slice(event === first ? index + 1 : 0).find(wanted);
      if (found) return this.place(found);
    }
    this.goTo(length);
    return false;
  }

  /** Goes to the last wanted moment, or else to the beginning. Says whether it found one. */
  backward(wanted: Wanted): boolean {
    const { event: first, index } = this.moment;
    for (let event = first; event >= 0; event--) {
      this.rememberUpTo(event);
      const found = this.momentsOf(event).slice(0, event === first ? index : undefined)
        .findLast(wanted);
      if (found) return this.place(found);
    }
    this.goTo(0);
    return false;
  }

  /** Goes to where the first `count` events are over. */
  goTo(count: number): void {
    this.place(this.momentsOf(count - 1).at(-1)!);
  }

  /** Every stop of the present event. */
  stops(): Stop[] {
    const stops = this.momentsOf(this.moment.event).map(({ stop }) => stop);
    this.place(this.moment);
    return stops;
  }

  /** Finishes the present event, and drops those after it. */
  dropFuture(): void {
    const count = this.eventsBegun;
    this.goTo(count);
    this.timeline.truncate(count);
    this.remembered.clear();
  }

  private place(moment: Moment): true {
    const { event, index, stop: { type } } = this.moment = moment;
    if (type === "input") this.timeline.seek(event);
    else if (type === "end") this.timeline.seek(event + 1);
    else this.timeline.seekInside(event, index - 1);
    return true;
  }

  /** Events only run forwards, so a search backwards runs each stretch once, ahead of its need. */
  private rememberUpTo(last: number): void {
    if (this.remembered.has(last)) return;
    this.remembered.clear();
    const first = last - last % EVENTS_BETWEEN_CHECKPOINTS;
    for (let event = first; event <= last; event++) this.momentsOf(event);
  }

  private momentsOf(event: number): Moment[] {
    if (event < 0) return [BEGINNING];
    let moments = this.remembered.get(event);
    if (moments !== undefined) return moments;
    const { faults: all = [], mishaps = [] } = this.timeline.events[event];
    // The last faults caused the mishaps, which are stops of their own.
    const faults = all.slice(0, all.length - mishaps.length);
    const stops: Stop[] = [{ type: "input", faults }, ...this.timeline.stepsOf(event), {
      type: "end",
    }];
    moments = stops.map((stop, index) => ({ event, index, stop }));
    if (this.remembered.size === MAX_REMEMBERED_EVENTS) this.remembered.clear();
    this.remembered.set(event, moments);
    return moments;
  }
}
