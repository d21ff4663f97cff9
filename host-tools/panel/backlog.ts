import type { StreamEvent, Transition } from "./api-types.ts";

type StateEvent = Extract<StreamEvent, { event: "state" }>;
type SkippedEvent = Extract<StreamEvent, { event: "skipped" }>;

/**
 * One device's events on their way to a reader, in bounded memory. A state replaces the one before
 * it. Past the limit the oldest traffic is skipped, and other events only when there is none.
 */
export class Backlog {
  private events: StreamEvent[] = [];
  private readonly transitions = new Map<string, Transition>();
  private skipped: SkippedEvent | undefined;
  private state: StateEvent | undefined;

  constructor(private readonly limit: number) {}

  add(event: StreamEvent): void {
    if (event.event === "skipped") return this.skip(event, event.count);
    if (event.event === "state") {
      this.state = event;
      return event.transitions.forEach((transition) => this.addTransition(transition));
    }
    if (this.events.push(event) <= this.limit) return;
    const oldestTraffic = this.events.findIndex(({ event }) => event === "traffic");
    this.skip(this.events.splice(Math.max(oldestTraffic, 0), 1)[0], 1);
  }

  /** It goes out with the next state. */
  addTransition(transition: Transition): void {
    const key = `${transition.chart} ${transition.from} ${transition.to}`;
    this.transitions.delete(key);
    this.transitions.set(key, transition);
  }

  take(): StreamEvent[] {
    const { events, skipped, state } = this;
    if (skipped) events.unshift(skipped);
    if (state) {
      events.push({ ...state, transitions: [...this.transitions.values()] });
      this.transitions.clear();
    }
    this.events = [];
    this.skipped = this.state = undefined;
    return events;
  }

  private skip({ id, time }: StreamEvent, count: number): void {
    this.skipped = { event: "skipped", count: count + (this.skipped?.count ?? 0), id, time };
  }
}
