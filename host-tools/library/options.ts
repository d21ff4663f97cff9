/** What the compiler cannot check for a caller in JavaScript. */

import { UsageError } from "../../firmware/errors.ts";
import { quote } from "../../firmware/suggest.ts";
import type { DeviceOptions } from "./types.ts";

export const DEVICE_OPTIONS = ["set", "seed", "clock", "confirm", "faults", "trace"];

export function checkOptions(
  options: DeviceOptions,
  names: readonly string[],
  confirmations: readonly string[],
): void {
  const { seed = 0, clock = new Date(), confirm = "auto", faults = [] } = options;
  for (const name of Object.keys(options)) checkAmong("option", name, names);
  checkAmong("confirm", confirm, confirmations);
  if (!/^\d+$/.test(`${seed}`)) throw new UsageError(`seed must be a whole number, not ${seed}`);
  if (!(clock instanceof Date && clock.getTime() >= 0)) {
    throw new UsageError("clock must be a Date from 1970 on");
  }
  if (!Array.isArray(faults)) throw new UsageError("faults must be an array");
}

export function checkDuration(milliseconds: number): number {
  if (Number.isFinite(milliseconds) && milliseconds >= 0) return milliseconds;
  throw new UsageError(`a time is a number of milliseconds from 0 up, not ${milliseconds}`);
}

function checkAmong(what: string, name: string, names: readonly string[]): void {
  if (names.includes(name)) return;
  throw new UsageError(`unknown ${what} ${quote(`${name}`)}; use ${names.join(", ")}`);
}
