/** One counter for each event label, and one for all events (1.1.1). */

import { Cell } from "../../firmware/cell.ts";
import type { Storage } from "../../firmware/storage.ts";
import type { EventLabel } from "./mutations.ts";
import { MAX_COUNTER } from "./verification-url.ts";

/** The value that each one last gave out. */
export type Counters = Readonly<Record<EventLabel | "total", number>>;

export const COUNTERS = new Cell<Counters>("counters");

export function countersAt(value: number): Counters {
  const labels = { N: value, P: value, F: value, S: value, I: value, R: value, C: value, T: value };
  return { total: value, ...labels };
}

export function countEvent(
  storage: Storage,
  label: EventLabel,
): { readonly eventCounter: number; readonly totalCounter: number } {
  const counters = COUNTERS.require(storage);
  const eventCounter = following(counters[label]);
  const totalCounter = following(counters.total);
  COUNTERS.write(storage, { ...counters, [label]: eventCounter, total: totalCounter });
  return { eventCounter, totalCounter };
}

function following(value: number): number {
  return value % MAX_COUNTER + 1;
}
