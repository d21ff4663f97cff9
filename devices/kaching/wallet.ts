/** The card's coins: which to offer, signing for them, and what a transaction leaves of them. */

import { Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { concatenate, equalBytes, fromBigInt } from "../../firmware/codec/bytes.ts";
import { keyHashScript } from "../../firmware/coins/bitcoin-address.ts";
import { encodeTransaction, type Transaction } from "../../firmware/coins/bitcoin-transaction.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Random } from "../../firmware/random.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { generateKey, hashOf, outpointOf, signInput, txidOf, unsignedInput } from "./bitcoin-sv.ts";
import { appendEntry, type Coin, COINS, countEntries, isCommitted, KEY } from "./memory.ts";
import { INSUFFICIENT_FUNDS, MAX_MONEY, type Signature } from "./protocol.ts";
import { findDeparture } from "./template.ts";

export const MAX_COINS = 64;

export function totalOf(coins: readonly Coin[]): number {
  return coins.reduce((sum, { amount }) => sum + amount, 0);
}

/** What every coin of the card is paid to. */
export function ownScript(storage: StorageReader): Uint8Array {
  return keyHashScript(Uint8Array.fromHex(KEY.require(storage).publicKey));
}

/** A transaction whose inputs exceed its outputs by exactly `amount`. */
export function draftTemplate(storage: StorageReader, amount: number): Transaction | Refusal {
  const coins = COINS.require(storage);
  const left = totalOf(coins) - amount;
  if (left < 0) return new Refusal(INSUFFICIENT_FUNDS, `the card holds under ${amount} satoshis`);
  if (left > MAX_MONEY) return overfull();
  const offered = chooseCoins(coins, amount);
  const change = BigInt(totalOf(offered) - amount);
  return {
    version: 1,
    inputs: offered.map(({ outpoint }) => unsignedInput(Uint8Array.fromHex(outpoint))),
    outputs: change > 0 ? [{ amount: change, script: ownScript(storage) }] : [],
    lockTime: 0,
  };
}

/** Largest first. A zero amount still moves a coin, and a full card adds a deposit to one. */
function chooseCoins(coins: readonly Coin[], amount: number): Coin[] {
  if (amount < 0 && coins.length < MAX_COINS) return [];
  const chosen: Coin[] = [];
  for (const coin of coins.toSorted((first, second) => second.amount - first.amount)) {
    chosen.push(coin);
    if (totalOf(chosen) >= amount) break;
  }
  return chosen;
}

export function checkTransaction(
  storage: StorageReader,
  template: Transaction,
  written: Transaction,
): Refusal | undefined {
  const departure = findDeparture(template, written, COINS.require(storage));
  if (departure) {
    return new Refusal(Status.wrongData, `the transaction departs from its template: ${departure}`);
  }
  // A deposit spends no coin of the card's, so nothing else stops it from being counted twice.
  if (isCommitted(storage, txidOf(hashOf(written)))) {
    return new Refusal(Status.conditionsNotSatisfied, "this transaction is already committed");
  }
  const coins = coinsAfter(storage, written);
  return coins.length > MAX_COINS || totalOf(coins) > MAX_MONEY ? overfull() : undefined;
}

export function signOwnInputs(storage: StorageReader, transaction: Transaction): Signature[] {
  const secret = Uint8Array.fromHex(KEY.require(storage).secret);
  const amounts = new Map(COINS.require(storage).map((coin) => [coin.outpoint, coin.amount]));
  return transaction.inputs.flatMap(({ outpoint }, input) => {
    const amount = amounts.get(outpoint.toHex());
    return amount === undefined ? [] : [signInput(transaction, input, amount, secret)];
  });
}

/** The journal's length goes in, so that runs from one seed give no two transactions one key. */
export function generateMetaKey({ random, storage }: Hardware): Uint8Array {
  const seed = concatenate([generateKey(random), fromBigInt(countEntries(storage))]);
  return generateKey(new Random(seed));
}

/** Takes the transaction to be on the chain. */
export function settle(storage: Storage, transaction: Transaction, metaKey?: Uint8Array): void {
  const coins = coinsAfter(storage, transaction);
  appendEntry(storage, {
    txid: txidOf(hashOf(transaction)),
    amount: totalOf(COINS.require(storage)) - totalOf(coins),
    transaction: encodeTransaction(transaction).toHex(),
    metaKey: metaKey?.toHex(),
  });
  COINS.write(storage, coins);
}

function coinsAfter(storage: StorageReader, transaction: Transaction): Coin[] {
  const [hash, own] = [hashOf(transaction), ownScript(storage)];
  const spent = new Set(transaction.inputs.map(({ outpoint }) => outpoint.toHex()));
  const received = transaction.outputs.flatMap(({ amount, script }, output) =>
    amount > 0 && equalBytes(script, own)
      ? [{ outpoint: outpointOf(hash, output).toHex(), amount: Number(amount) }]
      : []
  );
  return [...COINS.require(storage).filter(({ outpoint }) => !spent.has(outpoint)), ...received];
}

function overfull(): Refusal {
  const reason = `the card holds at most ${MAX_COINS} coins and ${MAX_MONEY} satoshis`;
  return new Refusal(Status.notEnoughMemory, reason);
}
