/** The errors and warnings that come from the device's own condition, whatever the host sends. */

import { DAY, startOfDay } from "../../firmware/codec/calendar.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Contents, Memory } from "./memory.ts";
import { ErrorCode, Refusal, Warning } from "./protocol.ts";
import { RWANDA_ZONE, WIRE_TIME } from "./receipt.ts";

const FAULT_CODES = {
  data: ErrorCode.dataCorrupted,
  memory: ErrorCode.memoryError,
  clock: ErrorCode.clockError,
  sim: ErrorCode.simError,
  modem: ErrorCode.modemError,
  hardware: ErrorCode.needsService,
} as const;

type Part = keyof typeof FAULT_CODES;

export function warningOf({ ledger, settings }: Contents): number {
  const used = 100 * ledger.totals.receipts;
  if (used > 95 * settings.capacity) return Warning.over95Percent;
  return used > 90 * settings.capacity ? Warning.over90Percent : Warning.none;
}

/** Whether the device is in a state to take receipts. It allocates nothing. */
export function isReady(contents: Contents): boolean {
  const { identity, settings: { fault }, damage } = contents;
  const works = fault === "none" || fault === "sim" || fault === "modem";
  return works && identity.activated && damage === undefined && !isFull(contents);
}

export function checkRoom({ contents }: Memory): Refusal | undefined {
  if (!isFull(contents)) return undefined;
  const reason = `the memory is full, at a capacity of ${contents.settings.capacity} receipts`;
  return new Refusal(ErrorCode.memoryFull, reason);
}

export function checkData(memory: Memory): Refusal | undefined {
  const { damage } = memory.contents;
  if (damage !== undefined) return new Refusal(ErrorCode.dataCorrupted, damage);
  return checkParts(memory, "data", "memory");
}

/** A clock may be corrected within a day, but not into one that is over. */
export function checkClock(memory: Memory): Refusal | undefined {
  const { newest, day } = memory.contents.ledger;
  if (newest === undefined) return checkParts(memory, "clock");
  const earliest = day?.date ?? startOfDay(newest.stamp.time, RWANDA_ZONE) + DAY;
  if (memory.now >= earliest) return checkParts(memory, "clock");
  const [shown, due] = [memory.now, earliest].map(WIRE_TIME.format);
  return new Refusal(ErrorCode.clockError, `the clock shows ${shown}, but it has passed ${due}`);
}

export function checkActivated({ contents }: Memory): Refusal | undefined {
  if (contents.identity.activated) return undefined;
  return new Refusal(ErrorCode.notActivated, "the device is not activated; command AA does that");
}

/** Fails if the `fault` setting names one of `parts`. */
export function checkParts({ contents }: Memory, ...parts: Part[]): Refusal | undefined {
  const broken = parts.find((part) => part === contents.settings.fault);
  return broken && new Refusal(FAULT_CODES[broken], `the device is set to fault=${broken}`);
}

export function refusalFor({ kind, message }: StorageError): Refusal {
  return new Refusal(kind === "damaged" ? ErrorCode.dataCorrupted : ErrorCode.memoryError, message);
}

function isFull({ ledger, settings }: Contents): boolean {
  return ledger.totals.receipts >= settings.capacity;
}
