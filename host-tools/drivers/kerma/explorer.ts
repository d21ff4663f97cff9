/** What the protocol has no message for, worked out from a node's objects. */

import {
  type Block,
  nameOf,
  type Outpoint,
  outpointsOf,
  type Output,
  totalOf,
  type Transaction,
} from "../../../devices/kerma/objects.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { KermaClient } from "./client.ts";

export interface Coin extends Output {
  readonly outpoint: Outpoint;
}

/** It goes back only as far as a coinbase, which says its height. */
export async function heightOf(client: KermaClient, end: Block): Promise<number> {
  let steps = 0;
  for (let block = end; block.previd !== null; block = await client.get(block.previd), steps++) {
    if (block.txids.length === 0) continue;
    const first = await client.get<Transaction>(block.txids[0]);
    if ("height" in first) return Number(first.height) + steps;
  }
  return steps;
}

export async function feesOf(client: KermaClient, txids: readonly string[]): Promise<bigint> {
  let fees = 0n;
  for (const id of txids) {
    const transaction = await client.get<Transaction>(id);
    for (const outpoint of outpointsOf(transaction)) {
      const spent = (await client.get<Transaction>(outpoint.txid)).outputs[Number(outpoint.index)];
      if (!spent) throw new Failure(`the node holds a payment from nothing: ${nameOf(outpoint)}`);
      fees += BigInt(spent.value);
    }
    fees -= totalOf(transaction.outputs);
  }
  return fees;
}

/** What a key can spend once the mempool is confirmed, newest first. It reads the whole chain. */
export async function coinsOf(client: KermaClient, pubkey: string): Promise<Coin[]> {
  const coins: Coin[] = [];
  const spent = new Set<string>();
  for await (const txid of newestFirst(client)) {
    const transaction = await client.get<Transaction>(txid);
    transaction.outputs.forEach((output, index) => {
      const outpoint = { txid, index };
      const isSpent = spent.delete(nameOf(outpoint));
      if (!isSpent && output.pubkey === pubkey) coins.push({ ...output, outpoint });
    });
    for (const outpoint of outpointsOf(transaction)) spent.add(nameOf(outpoint));
  }
  return coins;
}

async function* newestFirst(client: KermaClient): AsyncGenerator<string> {
  // The tip comes first, so that a block which arrives between the two cannot count a payment twice.
  let id: string | null = await client.tip();
  yield* (await client.mempool()).toReversed();
  while (id !== null) {
    const block: Block = await client.get(id);
    yield* block.txids.toReversed();
    id = block.previd;
  }
}
