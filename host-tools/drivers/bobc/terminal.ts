/** What a terminal does with a card, each in several commands. */

import { isDeepStrictEqual } from "node:util";
import { NO_ADDRESS } from "../../../devices/bobc/address.ts";
import { ZERO } from "../../../devices/bobc/amount.ts";
import { type Terms, termsOf, totalOf } from "../../../devices/bobc/terms.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { BobcClient } from "./client.ts";
import type { Inclusion } from "./test-block.ts";

export const NOTHING: Terms = {
  amount: ZERO,
  fee: ZERO,
  terminalAmount: ZERO,
  receiver: NO_ADDRESS,
  terminal: NO_ADDRESS,
};

export interface Sale {
  readonly checkCode: string;
  readonly pinRequired: boolean;
  readonly transaction: Uint8Array;
}

/** Gives the card a transaction, unless it is only short of the proof, and proves it. */
export async function load(
  card: BobcClient,
  transaction: Uint8Array,
  inclusion: Inclusion,
): Promise<void> {
  const hash = doubleSha256(transaction).toHex();
  const awaitsProof = async (): Promise<boolean> =>
    (await card.sources()).some((source) => source.hash === hash && !source.verified);
  if (!await awaitsProof()) await card.giveTransaction(transaction);
  await card.prove(hash, inclusion);
  if (await awaitsProof()) {
    throw new Failure("the branch does not lead to the header's Merkle root");
  }
}

/** Goes on with the same charge if it is waiting, and clears one that is in the way. */
export async function sell(card: BobcClient, terms: Terms, pin: number): Promise<Sale> {
  const waiting = await card.waitingCharge();
  if (!isDeepStrictEqual(termsOf(waiting), terms)) {
    const total = totalOf(waiting);
    if (waiting.isReset || (total > 0 && total <= totalOf(terms))) await cancel(card, pin);
    await card.requestPayment(terms);
  }
  const { requiresPin, checkCode } = await card.waitingCharge();
  if (requiresPin) await card.unlock();
  return {
    checkCode: decodeLatin1(checkCode),
    pinRequired: requiresPin === 1,
    transaction: await card.collectPayment(requiresPin ? pin : 0),
  };
}

export async function cancel(card: BobcClient, pin: number): Promise<void> {
  if (!(await card.waitingCharge()).isReset) await card.requestPayment(NOTHING);
  await card.unlock();
  await card.givePin(pin);
}
