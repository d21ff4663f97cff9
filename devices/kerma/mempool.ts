/** The transactions that could make the next block, in order. They are stored, like the chain. */

import { Cell, decodeStored, encodeStored } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { branchOf, isUnspent, leadsTo, tipOf } from "./chain.ts";
import { type Block, outpointNamed } from "./objects.ts";
import { type BlockEntry, loadObject, transactionEntry } from "./store.ts";

/** So that the list, and a block of all of it, each fit in a message. */
export const MAX_POOLED = 3000;
const ORDER = "mempool";

export function mempoolOf(storage: StorageReader): string[] {
  const { first, next } = storage.span(ORDER);
  return Array.from(
    { length: next - first },
    (_, at) => decodeStored<string>(storage.record(ORDER, first + at)!, ORDER),
  );
}

export function isMempoolFull(storage: StorageReader): boolean {
  const { first, next } = storage.span(ORDER);
  return next - first >= MAX_POOLED;
}

/** Adds a stored transaction, if it is a payment whose inputs are all still to be had. */
export function offerToMempool(storage: Storage, txid: string): void {
  const { spends, coinbase } = transactionEntry(storage, txid);
  const tip = tipOf(storage);
  const isAvailable = (outpoint: string): boolean =>
    !claimed(outpoint).read(storage) &&
    (pooled(outpointNamed(outpoint).txid).read(storage) || isUnspent(storage, outpoint, tip));
  if (coinbase || isMempoolFull(storage) || !spends.every(isAvailable)) return;
  storage.append(ORDER, encodeStored(txid));
  for (const mark of marksOf(storage, txid)) mark.write(storage, true);
}

/** Brings the mempool in line with a tip that was `previous` until now. */
export function followTip(storage: Storage, previous: BlockEntry): void {
  const tip = tipOf(storage);
  if (tip.parent === previous.id && !touchesMempool(storage, tip)) return;
  const former = mempoolOf(storage);
  for (const txid of former) marksOf(storage, txid).forEach((mark) => mark.remove(storage));
  storage.trim(ORDER, storage.span(ORDER).next);
  for (const txid of [...undonePayments(storage, previous, tip), ...former]) {
    offerToMempool(storage, txid);
  }
}

function touchesMempool(storage: StorageReader, { id }: BlockEntry): boolean {
  return loadObject<Block>(storage, id).txids.some((txid) =>
    transactionEntry(storage, txid).spends.some((outpoint) => claimed(outpoint).read(storage))
  );
}

/** Those of the abandoned blocks, oldest first, and no more than the mempool could hold. */
function undonePayments(storage: StorageReader, abandoned: BlockEntry, tip: BlockEntry): string[] {
  let payments: string[] = [];
  for (const block of branchOf(storage, abandoned)) {
    if (leadsTo(storage, block, tip)) break;
    const own = loadObject<Block>(storage, block.id).txids
      .filter((txid) => !transactionEntry(storage, txid).coinbase);
    payments = [...own, ...payments].slice(0, MAX_POOLED);
  }
  return payments;
}

function marksOf(storage: StorageReader, txid: string): Cell<true>[] {
  return [pooled(txid), ...transactionEntry(storage, txid).spends.map(claimed)];
}

function pooled(txid: string): Cell<true> {
  return new Cell(`pooled/${txid}`);
}

function claimed(outpoint: string): Cell<true> {
  return new Cell(`claimed/${outpoint}`);
}
