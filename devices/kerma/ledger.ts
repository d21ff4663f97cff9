/** Where the rules meet storage: an object that passes them is added to the chain or the mempool. */

import type { Hardware } from "../../firmware/hardware.ts";
import { judgeBlock, screenBlock } from "./block-rules.ts";
import { addBlock, NETWORK, tipOf } from "./chain.ts";
import { followTip, isMempoolFull, MAX_POOLED, offerToMempool } from "./mempool.ts";
import type { Block, KermaObject, Transaction } from "./objects.ts";
import { Rejection } from "./rejection.ts";
import { saveTransaction } from "./store.ts";
import { judgeTransaction, screenTransaction } from "./transaction-rules.ts";

/** The rules that need no other object. */
export function screen(hardware: Hardware, id: string, object: KermaObject): Rejection | undefined {
  return object.type === "block"
    ? screenBlock(id, object, NETWORK.require(hardware.storage), hardware.clock.now)
    : screenTransaction(object);
}

/** The other rules, for an object whose dependencies are all stored. Stores it if it is valid. */
export function record(hardware: Hardware, id: string, object: KermaObject): Rejection | undefined {
  return object.type === "block"
    ? recordBlock(hardware, id, object)
    : recordTransaction(hardware, id, object);
}

function recordBlock(
  { storage, probe }: Hardware,
  id: string,
  block: Block,
): Rejection | undefined {
  const rejection = judgeBlock(storage, block);
  if (rejection) return rejection;
  const previous = tipOf(storage);
  addBlock(storage, id, block);
  if (tipOf(storage).id !== id) return undefined;
  if (block.previd !== previous.id) probe.note(`reorganised from tip ${previous.id} to ${id}`);
  followTip(storage, previous);
  return undefined;
}

function recordTransaction(
  { storage, probe }: Hardware,
  id: string,
  transaction: Transaction,
): Rejection | undefined {
  const fee = judgeTransaction(storage, transaction);
  if (fee instanceof Rejection) return fee;
  saveTransaction(storage, id, transaction, fee);
  if ("inputs" in transaction && isMempoolFull(storage)) {
    probe.note(`transaction ${id} is stored, but the mempool is full at ${MAX_POOLED}`);
  }
  offerToMempool(storage, id);
  return undefined;
}
