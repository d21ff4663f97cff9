/** 4.3.3 and 4.3.7: the invoice numbers that the SGMF has given this machine. */

import { Cell } from "../../firmware/cell.ts";
import { sum } from "../../firmware/codec/decimal.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { STAGE, StoredQueue } from "./memory.ts";
import { PROFILE } from "./profile.ts";
import { formatInvoiceNumber, type InvoiceRange } from "./protocol/messages.ts";

/** Holding this many, a machine asks for no more, however short they are. */
const ENOUGH_RANGES = 64;

/** The numbers from `next` to `end` are unused. */
export interface Range {
  readonly code: string;
  readonly begin: number;
  readonly next: number;
  readonly end: number;
}

/** What identifies an invoice in the whole country. */
export interface InvoiceId {
  readonly code: string;
  readonly number: number;
}

/** In the order of use. None is empty. */
export const HELD = new Cell<readonly Range[]>("ranges");
/** Given up, and still to be reported to the SGMF. */
export const RETURNING = new StoredQueue<Range>("ranges to return");

export function describeId({ code, number }: InvoiceId): string {
  return `${code}/${formatInvoiceNumber(number)}`;
}

export function describeRange({ code, begin, next, end }: Range): string {
  const [first, last] = [begin, end].map(formatInvoiceNumber);
  return `${describeId({ code, number: next })} of ${first}-${last}`;
}

export function countRemaining(storage: StorageReader): number {
  return sum(HELD.require(storage).map(({ next, end }) => end - next + 1));
}

export function needsNumbers(storage: StorageReader): boolean {
  return STAGE.require(storage) === "operational" &&
    HELD.require(storage).length < ENOUGH_RANGES &&
    countRemaining(storage) < Math.max(1, PROFILE.require(storage).reserve);
}

/**
 * Says whether the range held anything new. Only the part above every number that its code has had
 * is taken, so no repeated or overlapping grant can number two invoices alike.
 */
export function acceptRange(storage: Storage, granted: InvoiceRange): boolean {
  const { code } = granted;
  const highest = new Cell<number>(`highest ${code}`);
  const begin = Math.max(Number(granted["number-begin"]), (highest.read(storage) ?? -1) + 1);
  const range = { code, begin, next: begin, end: Number(granted["number-end"]) };
  if (begin > range.end) return false;
  highest.write(storage, range.end);
  if (STAGE.require(storage) === "retired") RETURNING.add(storage, [range]);
  else HELD.write(storage, [...HELD.require(storage), range]);
  return true;
}

/** There must be one left. */
export function takeNumber(storage: Storage): InvoiceId {
  const [range, ...others] = HELD.require(storage);
  const { code, next, end } = range;
  HELD.write(storage, next < end ? [{ ...range, next: next + 1 }, ...others] : others);
  return { code, number: next };
}

/** The numbers are gone before the SGMF hears of it, so none can be both used and returned. */
export function retire(storage: Storage): void {
  RETURNING.add(storage, HELD.require(storage));
  HELD.write(storage, []);
  STAGE.write(storage, "retired");
}
