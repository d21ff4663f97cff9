/** Chapter 4: signed events, kept in order until ten days after the cloud has confirmed them. */

import { Cell, decodeStored, encodeStored } from "../../firmware/cell.ts";
import { DAY } from "../../firmware/codec/calendar.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";

export const RETENTION = 10 * DAY;
const NEAR_FULL_PERCENT = 70;

export interface SignedEvent {
  /** The enriched event in canonical JSON: exactly the text that was signed. */
  readonly canonical: string;
  readonly digitalSignature: string;
  readonly shortSignature?: string;
  readonly verificationUrl?: string;
}

/** What stands in for an event that cannot be read back (6.1). */
export interface CorruptRecord {
  /** In base64, and empty if the memory gave nothing. */
  readonly rawBytes: string;
  readonly rawInfo: string;
}

export type BufferRecord = SignedEvent | CorruptRecord;

export interface BufferUse {
  readonly unsent: number;
  /** `bufferCapacityUsed`: a percentage with two decimals. */
  readonly percent: number;
  readonly nearFull: boolean;
  readonly full: boolean;
}

/** The cloud has confirmed the records before `next`, of which `corrupt` were corrupt. */
export interface Progress {
  readonly next: number;
  readonly corrupt: number;
}

/** When the records before `next` were confirmed. */
interface Confirmation {
  readonly next: number;
  readonly time: number;
}

const EVENTS = "events";
const CONFIRMATIONS = "confirmations";
const PROGRESS = new Cell<Progress>("upload progress");

/** Gives the event's position, which is never used again. */
export function appendEvent(storage: Storage, event: SignedEvent): number {
  return storage.append(EVENTS, encodeStored(event));
}

/** Gives undefined for a position that the buffer does not hold, or no longer does. */
export function readRecord(storage: StorageReader, position: number): BufferRecord | undefined {
  const { first, next } = storage.span(EVENTS);
  if (position < first || position >= next) return undefined;
  let bytes: Uint8Array | undefined;
  try {
    bytes = storage.record(EVENTS, position);
    const event = bytes && decodeStored<SignedEvent | null>(bytes, "event");
    if (typeof event?.canonical === "string") return event;
  } catch (error) {
    if (!(error instanceof StorageError && error.kind === "damaged")) throw error;
  }
  return { rawBytes: bytes?.toBase64() ?? "", rawInfo: `record ${position} is damaged` };
}

export function isCorrupt(record: BufferRecord): record is CorruptRecord {
  return "rawInfo" in record;
}

/** For the back office: all that the buffer holds, oldest first. */
export function* exportRecords(
  storage: StorageReader,
  from = 0,
): Generator<BufferRecord & { readonly position: number; readonly sent: boolean }> {
  const { first, next } = storage.span(EVENTS);
  const progress = readProgress(storage);
  for (let position = Math.max(from, first); position < next; position++) {
    yield { position, sent: position < progress.next, ...readRecord(storage, position)! };
  }
}

/** A `maxBuffer` of 0 is no limit. */
export function bufferUse(storage: StorageReader, maxBuffer: number): BufferUse {
  const unsent = countUnsent(storage);
  const used = maxBuffer === 0 ? 0 : Math.min(100, 100 * unsent / maxBuffer);
  const percent = Number(used.toFixed(2));
  return { unsent, percent, nearFull: used > NEAR_FULL_PERCENT, full: used === 100 };
}

/** All that were ever stored, forgotten ones too. */
export function countEvents(storage: StorageReader): number {
  return storage.span(EVENTS).next;
}

export function countUnsent(storage: StorageReader): number {
  return countEvents(storage) - readProgress(storage).next;
}

export function readProgress(storage: StorageReader): Progress {
  return PROGRESS.read(storage) ?? { next: 0, corrupt: 0 };
}

export function confirmRecords(storage: Storage, progress: Progress, time: number): void {
  PROGRESS.write(storage, progress);
  storage.append(CONFIRMATIONS, encodeStored({ next: progress.next, time } satisfies Confirmation));
}

/** Forgets the records that were confirmed ten days ago or more. */
export function forgetExpired(storage: Storage, now: number): void {
  const { first, next } = storage.span(CONFIRMATIONS);
  for (let position = first; position < next; position++) {
    const confirmation = readConfirmation(storage, position);
    if (confirmation && now - confirmation.time < RETENTION) return;
    if (confirmation) storage.trim(EVENTS, confirmation.next);
    storage.trim(CONFIRMATIONS, position + 1);
  }
}

/** A damaged one can be skipped, since the next covers its records too. */
function readConfirmation(storage: StorageReader, position: number): Confirmation | undefined {
  try {
    const bytes = storage.record(CONFIRMATIONS, position);
    return bytes && decodeStored<Confirmation>(bytes, "confirmation");
  } catch (error) {
    if (error instanceof StorageError && error.kind === "damaged") return undefined;
    throw error;
  }
}
