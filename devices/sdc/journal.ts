/** The internal data of section 4: receipts, their text and Z reports, encrypted one by one. */

import { ecb } from "@noble/ciphers/aes.js";
import { decodeStored, encodeStored } from "../../firmware/cell.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import type { Receipt, ReceiptWithText } from "./receipt.ts";
import type { ZReport } from "./totals.ts";

/** Where encrypted data is kept, and the key to it. */
export interface Vault<Medium extends StorageReader = StorageReader> {
  readonly storage: Medium;
  readonly key: Uint8Array;
}

/** Names a log of encrypted records, and their type. */
export class SealedLog<Entry> {
  constructor(readonly name: string) {
    Object.freeze(this);
  }

  count({ storage }: Vault): number {
    return storage.span(this.name).next;
  }

  read({ storage, key }: Vault, position: number): Entry {
    const name = `record ${position + 1} of the ${this.name}`;
    const sealed = storage.record(this.name, position);
    if (sealed === undefined) throw new StorageError("damaged", `stored ${name} is missing`);
    return unseal(key, sealed, name);
  }

  append({ storage, key }: Vault<Storage>, entry: Entry): void {
    storage.append(this.name, seal(key, entry));
  }
}

export interface JournalEntry extends Receipt {
  /** Its text is the lines from this position up to the next receipt's. */
  readonly firstLine: number;
}

/** A receipt's position is its total counter less one. */
export const RECEIPTS = new SealedLog<JournalEntry>("receipts");
export const LINES = new SealedLog<string>("lines");
export const Z_REPORTS = new SealedLog<ZReport>("z-reports");

/** `entry` with the journal lines that followed it. */
export function withText(vault: Vault, { data, stamp, firstLine }: JournalEntry): ReceiptWithText {
  const lineCount = LINES.count(vault);
  const isNewest = stamp.totalCounter === RECEIPTS.count(vault);
  const end = isNewest || firstLine === lineCount
    ? lineCount
    : RECEIPTS.read(vault, stamp.totalCounter).firstLine;
  const lines = Array.from({ length: end - firstLine }, (_, n) => LINES.read(vault, firstLine + n));
  return { data, stamp, text: lines.join("\n") };
}

export function seal(key: Uint8Array, value: unknown): Uint8Array {
  return ecb(key).encrypt(encodeStored(value));
}

/** `name` says in an error what was being read. */
export function unseal<Value>(key: Uint8Array, sealed: Uint8Array, name: string): Value {
  try {
    return decodeStored(ecb(key).decrypt(sealed), name);
  } catch {
    throw new StorageError("damaged", `stored ${name} is damaged`);
  }
}
