/** All that the card keeps through a power cut. Bytes are stored in hex. */

import { Pin } from "../../firmware/card/pin.ts";
import { Cell, decodeStored, encodeStored } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";

/** An output that pays the card and that it has not spent. */
export interface Coin {
  readonly outpoint: string;
  readonly amount: number;
}

/** One committed transaction. The first is the factory's, with the test coins. */
export interface Entry {
  readonly txid: string;
  /** By how much the balance fell. */
  readonly amount: number;
  readonly transaction: string;
  /** The private half, if the terminal asked for the public one. */
  readonly metaKey?: string;
}

export const PIN = new Pin("pin");
export const KEY = new Cell<{ readonly secret: string; readonly publicKey: string }>("key");
export const COINS = new Cell<readonly Coin[]>("coins");
/** Satoshis signed away since the last right PIN. */
export const SPENT_WITHOUT_PIN = new Cell<number>("spent-without-pin");

const JOURNAL = "journal";
const positionOf = (txid: string): Cell<number> => new Cell(`committed/${txid}`);

export function appendEntry(storage: Storage, entry: Entry): void {
  positionOf(entry.txid).write(storage, storage.append(JOURNAL, encodeStored(entry)));
}

export function isCommitted(storage: StorageReader, txid: string): boolean {
  return positionOf(txid).read(storage) !== undefined;
}

export function countEntries(storage: StorageReader): number {
  return storage.span(JOURNAL).next;
}

export function* readEntries(storage: StorageReader): Generator<Entry> {
  for (let position = 0; position < countEntries(storage); position++) {
    const record = storage.record(JOURNAL, position) ?? new Uint8Array();
    yield decodeStored<Entry>(record, `transaction ${position}`);
  }
}
