/**
 * The tree of valid blocks, and the unspent outputs of all its branches at once. Each transaction
 * lists the blocks that confirm it, and each output those that spend it. An output is unspent on a
 * branch that has one of the first and none of the second, so a reorganisation undoes nothing.
 */

import { Cell } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { type Block, idOf, outpointNamed } from "./objects.ts";
import { type BlockEntry, blockEntry, type Place, saveObject, transactionEntry } from "./store.ts";

export interface Network {
  readonly genesis: string;
  readonly target: string;
}

export const NETWORK = new Cell<Network>("network");
const TIP = new Cell<string>("tip");

export function startChain(storage: Storage, genesis: Block): void {
  const place = { id: idOf(genesis), height: 0 };
  const created = Number(genesis.created);
  saveObject(storage, genesis, { type: "block", ...place, created, parent: null, jump: place });
  NETWORK.write(storage, { genesis: place.id, target: genesis.T });
  TIP.write(storage, place.id);
}

export function tipOf(storage: StorageReader): BlockEntry {
  return blockEntry(storage, TIP.require(storage));
}

/** Stores a valid block. Of two chains of one length, the one that came first stays the longest. */
export function addBlock(storage: Storage, id: string, block: Block): void {
  const parent = blockEntry(storage, block.previd!);
  const place = { id, height: parent.height + 1 };
  const links = { parent: parent.id, jump: jumpAfter(storage, parent) };
  saveObject(storage, block, { type: "block", ...place, created: Number(block.created), ...links });
  const mark = (cell: Cell<Place[]>): void =>
    cell.write(storage, [...cell.read(storage) ?? [], place]);
  for (const txid of block.txids) {
    mark(confirmers(txid));
    transactionEntry(storage, txid).spends.map(spenders).forEach(mark);
  }
  if (place.height > tipOf(storage).height) TIP.write(storage, id);
}

/** In the chain that ends at `end`. */
export function isUnspent(storage: StorageReader, outpoint: string, end: BlockEntry): boolean {
  const onBranch = (cell: Cell<Place[]>): boolean =>
    cell.read(storage)?.some((place) => leadsTo(storage, place, end)) ?? false;
  return onBranch(confirmers(outpointNamed(outpoint).txid)) && !onBranch(spenders(outpoint));
}

/** Whether `place` is `end` or one of its ancestors. */
export function leadsTo(storage: StorageReader, place: Place, end: BlockEntry): boolean {
  let block = end;
  while (block.height > place.height) {
    block = blockEntry(storage, block.jump.height >= place.height ? block.jump.id : block.parent!);
  }
  return block.id === place.id;
}

/** From `end` back to the genesis block. */
export function* branchOf(storage: StorageReader, end: BlockEntry): Generator<BlockEntry> {
  let block = end;
  for (; block.parent !== null; block = blockEntry(storage, block.parent)) yield block;
  yield block;
}

/** Skew-binary jumps: two of one length in a row merge into one. */
function jumpAfter(storage: StorageReader, { id, height, jump }: BlockEntry): Place {
  const farther = blockEntry(storage, jump.id).jump;
  return height - jump.height === jump.height - farther.height ? farther : { id, height };
}

function confirmers(txid: string): Cell<Place[]> {
  return new Cell(`confirmed/${txid}`);
}

function spenders(outpoint: string): Cell<Place[]> {
  return new Cell(`spent/${outpoint}`);
}
