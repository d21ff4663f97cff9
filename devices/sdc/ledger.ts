/**
 * What the journal adds up to. It is saved only now and then, so that a receipt costs one write;
 * power-on counts the few receipts since.
 */

import { StorageError } from "../../firmware/errors.ts";
import type { Storage } from "../../firmware/storage.ts";
import { type JournalEntry, RECEIPTS, seal, unseal, type Vault } from "./journal.ts";
import { addToDay, addToTotals, type DayTally, NO_TOTALS, type Totals } from "./totals.ts";

const STORAGE_KEY = "ledger";
export const RECEIPTS_BETWEEN_SAVES = 32;

export interface Ledger {
  readonly totals: Totals;
  readonly zReports: number;
  /** The day that has receipts and no Z report yet. */
  readonly day?: DayTally;
  readonly newest?: JournalEntry;
}

export const EMPTY_LEDGER: Ledger = { totals: NO_TOTALS, zReports: 0 };

export function addToLedger(ledger: Ledger, entry: JournalEntry): Required<Ledger> {
  return {
    totals: addToTotals(ledger.totals, entry.data),
    zReports: ledger.zReports,
    day: addToDay(ledger.day, entry),
    newest: entry,
  };
}

export function readLedger(vault: Vault): Ledger {
  const saved = vault.storage.read(STORAGE_KEY);
  let ledger = saved ? unseal<Ledger>(vault.key, saved, STORAGE_KEY) : EMPTY_LEDGER;
  const count = RECEIPTS.count(vault);
  const unsaved = count - ledger.totals.receipts;
  if (unsaved < 0 || unsaved > RECEIPTS_BETWEEN_SAVES) {
    throw new StorageError("damaged", "the stored counters do not match the stored receipts");
  }
  for (let position = count - unsaved; position < count; position++) {
    ledger = addToLedger(ledger, RECEIPTS.read(vault, position));
  }
  return ledger;
}

export function saveLedger({ storage, key }: Vault<Storage>, ledger: Ledger): void {
  storage.write(STORAGE_KEY, seal(key, ledger));
}
