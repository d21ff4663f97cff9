/** The internal data of section 4: receipts, their text and Z reports, encrypted one by one. */

import { decodeStored, encodeStored } from "../../firmware/cell.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { ecb } from "./cipher.ts";
import type { Receipt, ReceiptWithText } from "./receipt.ts";
import type { ZReport } from "./totals.ts";

/** Where encrypted data is kept, and the key to it. */
export interface Vault<Medium extends StorageReader = StorageReader> {
  readonly storage: Medium;
  readonly key: Uint8Array;
}

/** Turns an entry into what is stored as JSON, and back. */
interface Packing<Entry> {
  pack(entry: Entry): unknown;
  unpack(stored: unknown): Entry;
}

/** Names a log of encrypted records, and their type. */
export class SealedLog<Entry> {
  constructor(readonly name: string, private readonly packing?: Packing<Entry>) {
    Object.freeze(this);
  }

  count({ storage }: Vault): number {
    return storage.span(this.name).next;
  }

  read({ storage, key }: Vault, position: number): Entry {
    const name = `record ${position + 1} of the ${this.name}`;
    const sealed = storage.record(this.name, position);
    if (sealed === undefined) throw new StorageError("damaged", `stored ${name} is missing`);
    const stored = unseal(key, sealed, name);
    return this.packing ? this.packing.unpack(stored) : stored as Entry;
  }

  append({ storage, key }: Vault<Storage>, entry: Entry): void {
    storage.append(this.name, seal(key, this.packing ? this.packing.pack(entry) : entry));
  }
}

export interface JournalEntry extends Receipt {
  /** Its text is the lines from this position up to the next receipt's. */
  readonly firstLine: number;
}

/** The order of a stored receipt's values. Images depend on it, so only ever add at the end. */
const DATA_FIELDS = [
  "type",
  "transaction",
  "mrc",
  "tin",
  "clientTin",
  "time",
  "number",
  "rates",
  "amounts",
  "taxes",
] as const;
const STAMP_FIELDS = [
  "serial",
  "typeCounter",
  "totalCounter",
  "label",
  "time",
  "signature",
  "internalData",
] as const;

/** Without its field names a receipt is half the size, and quicker to commit. */
const RECEIPT_PACKING: Packing<JournalEntry> = {
  pack: ({ data, stamp, firstLine }) => [
    DATA_FIELDS.map((name) => data[name]),
    STAMP_FIELDS.map((name) => stamp[name]),
    firstLine,
  ],
  unpack(stored) {
    const [data, stamp, firstLine] = stored as [unknown[], unknown[], number];
    return { data: named(DATA_FIELDS, data), stamp: named(STAMP_FIELDS, stamp), firstLine };
  },
};

/** A receipt's position is its total counter less one. */
export const RECEIPTS = new SealedLog("receipts", RECEIPT_PACKING);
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

/** JSON has kept an absent value as null. */
function named<Fields>(names: readonly (keyof Fields)[], values: readonly unknown[]): Fields {
  return Object.fromEntries(
    names.map((name, index) => [name, values[index] ?? undefined]),
  ) as Fields;
}
