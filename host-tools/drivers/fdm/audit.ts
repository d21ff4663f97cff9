import {
  countEvents,
  exportRecords,
  isCorrupt,
  readProgress,
} from "../../../devices/fdm/buffer.ts";
import { COUNTERS } from "../../../devices/fdm/counters.ts";
import type { FdmReference } from "../../../devices/fdm/inputs.ts";
import { MAX_COUNTER } from "../../../devices/fdm/verification-url.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

/** Each counter goes up by one from event to event, and stands at the last value it gave out. */
export function audit(storage: StorageReader): string | undefined {
  const last = new Map<string, number>();
  for (const record of exportRecords(storage)) {
    if (isCorrupt(record)) return record.rawInfo;
    const { eventLabel, eventCounter, totalCounter }: FdmReference = JSON.parse(record.canonical);
    for (const [name, value] of [["total", totalCounter], [eventLabel, eventCounter]] as const) {
      const before = last.get(name);
      if (before !== undefined && value !== before % MAX_COUNTER + 1) {
        return `counter ${name} is ${value} after ${before}`;
      }
      last.set(name, value);
    }
  }
  for (const [name, value] of Object.entries(COUNTERS.require(storage))) {
    const given = last.get(name) ?? value;
    if (given !== value) {
      return `counter ${name} stands at ${value}, but its last event has ${given}`;
    }
  }
  const overshoots = readProgress(storage).next > countEvents(storage);
  return overshoots ? "more events are confirmed than were ever stored" : undefined;
}
