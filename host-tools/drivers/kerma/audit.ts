import { branchOf, isUnspent, tipOf } from "../../../devices/kerma/chain.ts";
import { mempoolOf } from "../../../devices/kerma/mempool.ts";
import {
  type Block,
  BLOCK_REWARD,
  nameOf,
  outpointsOf,
  totalOf,
  type Transaction,
} from "../../../devices/kerma/objects.ts";
import { allOutpoints, loadObject, outputAt } from "../../../devices/kerma/store.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

/** Plays the longest chain and then the mempool the plain way, and holds the node's index to it. */
export function audit(storage: StorageReader): string | undefined {
  const tip = tipOf(storage);
  const confirmed = [...branchOf(storage, tip)].reverse()
    .flatMap(({ id }) => loadObject<Block>(storage, id).txids);
  const unspent = new Set<string>();
  const apply = (txid: string): boolean => {
    const transaction = loadObject<Transaction>(storage, txid);
    transaction.outputs.forEach((_, index) => unspent.add(nameOf({ txid, index })));
    return outpointsOf(transaction).every((outpoint) => unspent.delete(nameOf(outpoint)));
  };

  if (!confirmed.every(apply)) return "the chain spends an output that it does not have";
  const stray = allOutpoints(storage)
    .find((outpoint) => isUnspent(storage, outpoint, tip) !== unspent.has(outpoint));
  if (stray !== undefined) return `the chain and the index disagree on output ${stray}`;
  const supply = totalOf([...unspent].map((outpoint) => outputAt(storage, outpoint)!));
  if (supply > BigInt(tip.height) * BLOCK_REWARD) return "there is more money than was mined";
  return mempoolOf(storage).every(apply) ? undefined : "the mempool cannot extend the chain";
}
