import { SECOND } from "../../firmware/codec/calendar.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { isUnspent, type Network } from "./chain.ts";
import { type Block, BLOCK_REWARD, meetsTarget, outpointNamed } from "./objects.ts";
import { Rejection } from "./rejection.ts";
import { type BlockEntry, entryOf, type TransactionEntry } from "./store.ts";

/** What can be told of a new block before anything is fetched. */
export function screenBlock(
  id: string,
  block: Block,
  { target, genesis }: Network,
  now: number,
): Rejection | undefined {
  if (block.T !== target) return new Rejection("INVALID_FORMAT", `T must be ${target}`);
  if (!meetsTarget(id, target)) {
    return new Rejection("INVALID_BLOCK_POW", "its id is not below the target");
  }
  if (block.previd === null) {
    return new Rejection("INVALID_GENESIS", `only the genesis block, ${genesis}, has no parent`);
  }
  if (block.created <= now / SECOND) return undefined;
  return new Rejection("INVALID_BLOCK_TIMESTAMP", `created is ${block.created}, in the future`);
}

/** Its parent and its transactions must be in storage. */
export function judgeBlock(storage: StorageReader, block: Block): Rejection | undefined {
  const parent = entryOf(storage, block.previd!);
  if (parent?.type !== "block") {
    return new Rejection("INVALID_FORMAT", `its parent ${block.previd} is a transaction`);
  }
  if (block.created <= parent.created) {
    const reason = `created is ${block.created}, which is not after its parent's ${parent.created}`;
    return new Rejection("INVALID_BLOCK_TIMESTAMP", reason);
  }
  const transactions: TransactionEntry[] = [];
  for (const txid of block.txids) {
    const entry = entryOf(storage, txid);
    if (entry?.type !== "transaction") {
      return new Rejection("INVALID_FORMAT", `its txid ${txid} is a block`);
    }
    transactions.push(entry);
  }
  return checkCoinbase(transactions, parent.height + 1) ??
    checkSpending(storage, transactions, parent);
}

function checkCoinbase(transactions: TransactionEntry[], height: number): Rejection | undefined {
  const refuse = (reason: string): Rejection => new Rejection("INVALID_BLOCK_COINBASE", reason);
  const last = transactions.findLastIndex(({ coinbase }) => coinbase);
  if (last < 0) return undefined;
  if (last > 0) return refuse(`txids[${last}] is a coinbase, which only the first may be`);
  const coinbase = transactions[0].coinbase!;
  if (coinbase.height !== height) {
    return refuse(`it is at height ${height}, and its coinbase says ${coinbase.height}`);
  }
  const allowed = transactions.reduce((sum, { fee }) => sum + BigInt(fee), BLOCK_REWARD);
  if (BigInt(coinbase.value) <= allowed) return undefined;
  return refuse(`its coinbase takes ${coinbase.value} picaker; reward and fees are ${allowed}`);
}

function checkSpending(
  storage: StorageReader,
  transactions: TransactionEntry[],
  parent: BlockEntry,
): Rejection | undefined {
  const earlier = new Map<string, TransactionEntry>();
  const spent = new Set<string>();
  const flawOf = (outpoint: string): string | undefined => {
    if (spent.has(outpoint)) return "is already spent in this block";
    const source = earlier.get(outpointNamed(outpoint).txid);
    if (source) return source.coinbase && "is this block's own coinbase";
    return isUnspent(storage, outpoint, parent) ? undefined : "is spent, or not in this chain";
  };
  for (const transaction of transactions) {
    for (const outpoint of transaction.spends) {
      const flaw = flawOf(outpoint);
      if (flaw !== undefined) {
        const reason = `transaction ${transaction.id} spends ${outpoint}, which ${flaw}`;
        return new Rejection("INVALID_TX_OUTPOINT", reason);
      }
      spent.add(outpoint);
    }
    earlier.set(transaction.id, transaction);
  }
  return undefined;
}
