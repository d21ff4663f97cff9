/** The records that the authority has yet to confirm, oldest first. */

import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { RECEIPTS, SealedLog, type Vault, withText } from "../sdc/journal.ts";
import type { SendCommand } from "./exchanges.ts";
import { keyOf, type Row } from "./rows.ts";

/** A batch takes no more parcels once it has reached either. */
const BATCH_PARCELS = 100;
const BATCH_CHARACTERS = 128 * 1024;

export interface Parcel {
  readonly command: SendCommand;
  readonly rows: readonly Row[];
}

export interface Batch extends Parcel {
  /** The position after its last parcel. */
  readonly end: number;
}

export const OUTBOX = new SealedLog<Parcel>("outbox");

export function countWaiting(storage: StorageReader): number {
  const { first, next } = storage.span(OUTBOX.name);
  return next - first;
}

/** The oldest parcels that go by one command. There must be one waiting. */
export function nextBatch(vault: Vault): Batch {
  const { first, next } = vault.storage.span(OUTBOX.name);
  const { command } = OUTBOX.read(vault, first);
  const last = Math.min(next, first + BATCH_PARCELS);
  const rows = new Map<string, Row>();
  let end = first;
  for (let characters = 0; end < last && characters < BATCH_CHARACTERS; end++) {
    const parcel = OUTBOX.read(vault, end);
    if (parcel.command !== command) break;
    for (const queued of parcel.rows) {
      const key = keyOf(command, queued);
      const row = command === "SEND_RECEIPT"
        ? withJournal(vault, { ...rows.get(key), ...queued })
        : queued;
      rows.set(key, row);
      characters += JSON.stringify(row).length;
    }
  }
  return { command, rows: [...rows.values()], end };
}

export function confirmUpTo(storage: Storage, end: number): void {
  storage.trim(OUTBOX.name, end);
}

/** A till sends the text after the receipt, so it is looked up as late as can be. */
function withJournal(vault: Vault, row: Row): Row {
  const entry = RECEIPTS.read(vault, Number(row.totSdcRcptNo) - 1);
  return { ...row, journal: withText(vault, entry).text };
}
