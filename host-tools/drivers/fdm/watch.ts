import type { Observer } from "../../../bus/observers.ts";
import { countEvents } from "../../../devices/fdm/buffer.ts";
import { COUNTERS, type Counters } from "../../../devices/fdm/counters.ts";
import { MAX_COUNTER } from "../../../devices/fdm/verification-url.ts";
import { sum } from "../../../firmware/codec/decimal.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

/** The counters leave no gap and give no number twice, even as they wrap. */
export class CounterWatch implements Partial<Observer> {
  private counters: Counters;
  private events: number;

  constructor(
    private readonly storage: StorageReader,
    private readonly broken: (promise: string) => void,
  ) {
    this.counters = COUNTERS.require(storage);
    this.events = countEvents(storage);
  }

  committed(): void {
    const { counters: before, events: eventsBefore } = this;
    const after = this.counters = COUNTERS.require(this.storage);
    this.events = countEvents(this.storage);
    const stored = this.events - eventsBefore;
    const steps = (name: string): number =>
      (after[name as keyof Counters] - before[name as keyof Counters] + MAX_COUNTER) % MAX_COUNTER;
    const labels = Object.keys(before).filter((name) => name !== "total");
    if (steps("total") !== stored || sum(labels.map(steps)) !== stored) {
      this.broken("each stored event, and nothing else, adds one to the total and to one label");
    }
  }
}
