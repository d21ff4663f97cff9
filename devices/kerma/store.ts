/** Every valid object, with what the rules need to know of it. Amounts are stored as text. */

import { Cell } from "../../firmware/cell.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { canonicalJson, parseExactJson } from "./json.ts";
import { type KermaObject, nameOf, outpointsOf, totalOf, type Transaction } from "./objects.ts";

/** A block's place in the tree. */
export interface Place {
  readonly id: string;
  readonly height: number;
}

export interface BlockEntry extends Place {
  readonly type: "block";
  readonly created: number;
  readonly parent: string | null;
  /** A farther ancestor, by which any other is a logarithmic number of steps away. */
  readonly jump: Place;
}

export interface TransactionEntry {
  readonly type: "transaction";
  readonly id: string;
  /** The names of the outpoints. */
  readonly spends: readonly string[];
  readonly fee: string;
  readonly coinbase?: { readonly height: number; readonly value: string };
}

export interface StoredOutput {
  readonly pubkey: string;
  readonly value: string;
}

type Entry = BlockEntry | TransactionEntry;

const OUTPUTS = "output/";

export function entryOf(storage: StorageReader, id: string): Entry | undefined {
  return entry(id).read(storage);
}

export function blockEntry(storage: StorageReader, id: string): BlockEntry {
  return entry<BlockEntry>(id).require(storage);
}

export function transactionEntry(storage: StorageReader, id: string): TransactionEntry {
  return entry<TransactionEntry>(id).require(storage);
}

export function outputAt(storage: StorageReader, outpoint: string): StoredOutput | undefined {
  return output(outpoint).read(storage);
}

/** Spent or not, and confirmed or not. */
export function allOutpoints(storage: StorageReader): string[] {
  return storage.keys(OUTPUTS).map((key) => key.slice(OUTPUTS.length));
}

export function loadObject<Kind extends KermaObject>(storage: StorageReader, id: string): Kind {
  return readObject(storage, `object/${id}`) as Kind;
}

export function saveObject(storage: Storage, object: KermaObject, facts: Entry): void {
  writeObject(storage, `object/${facts.id}`, object);
  entry(facts.id).write(storage, facts);
}

export function saveTransaction(
  storage: Storage,
  id: string,
  transaction: Transaction,
  fee: bigint,
): void {
  const { type, outputs } = transaction;
  const spends = outpointsOf(transaction).map(nameOf);
  const coinbase = "height" in transaction
    ? { height: Number(transaction.height), value: String(totalOf(outputs)) }
    : undefined;
  saveObject(storage, transaction, { type, id, spends, fee: String(fee), coinbase });
  outputs.forEach(({ pubkey, value }, index) => {
    output(nameOf({ txid: id, index })).write(storage, { pubkey, value: String(value) });
  });
}

export function readObject(storage: StorageReader, key: string): KermaObject {
  const object = parseExactJson(decodeUtf8(storage.read(key) ?? new Uint8Array()));
  if (object === undefined) throw new StorageError("damaged", `stored ${key} is damaged`);
  return object as KermaObject;
}

export function writeObject(storage: Storage, key: string, object: KermaObject): void {
  storage.write(key, encodeUtf8(canonicalJson(object)));
}

function entry<Kind extends Entry>(id: string): Cell<Kind> {
  return new Cell(`entry/${id}`);
}

function output(outpoint: string): Cell<StoredOutput> {
  return new Cell(OUTPUTS + outpoint);
}
