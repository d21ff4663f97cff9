/** Turns a charge into a signed transaction, under the dust rules of section 5.3. */

import { secp256k1 } from "@noble/curves/secp256k1.js";
import * as packed from "micro-packed";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { sum } from "../../firmware/codec/decimal.ts";
import {
  doubleSha256,
  encodeTransaction,
  type Input,
  legacyPreimage,
  type Output,
  SIGHASH_ALL,
  type Transaction,
} from "../../firmware/coins/bitcoin-transaction.ts";
import { type Address, scriptOf } from "./address.ts";
import { toSatoshis } from "./amount.ts";
import type { Charge, Identity, Outpoint, Source } from "./memory.ts";
import { DUST_LIMIT, ErrorCode, Rejection } from "./protocol.ts";
import { valueOf } from "./sources.ts";

const FINAL_SEQUENCE = 0xffff_ffff;

export interface Payment {
  readonly inputs: readonly Source[];
  readonly transaction: Uint8Array;
}

export function createPayment(
  identity: Identity,
  sources: readonly Source[],
  charge: Charge,
): Payment | Rejection {
  const amount = toSatoshis(charge.amount);
  if (amount < DUST_LIMIT) {
    return new Rejection(ErrorCode.belowDustLimit, `${amount} satoshis is under ${DUST_LIMIT}`);
  }
  const terminalFee = unlessDust(toSatoshis(charge.terminalAmount));
  const needed = sum([amount, toSatoshis(charge.fee), charge.cardFee, terminalFee]);
  const inputs = chooseInputs(sources, needed);
  const leftover = valueOf(inputs) - needed;
  if (leftover < 0) {
    const reason = `the payment needs ${needed} satoshis; verified sources hold ${valueOf(inputs)}`;
    return new Rejection(ErrorCode.notEnoughFunds, reason);
  }
  const change = unlessDust(leftover);
  const outputs = [
    payTo(charge.receiver, amount + leftover - change),
    payTo(identity.issuer, charge.cardFee),
    payTo(charge.terminal, terminalFee),
    payTo(identity.address, change),
  ].filter((output) => output.amount > 0);
  return { inputs, transaction: sign(identity, unsignedTransaction(inputs, outputs)) };
}

export function payTo(address: Address, satoshis: number): Output {
  return { amount: BigInt(satoshis), script: scriptOf(address) };
}

export function unsignedTransaction(spent: readonly Outpoint[], outputs: Output[]): Transaction {
  const inputs = spent.map(({ hash, output }): Input => ({
    outpoint: concatenate([Uint8Array.fromHex(hash), packed.U32LE.encode(output)]),
    script: new Uint8Array(),
    sequence: FINAL_SEQUENCE,
  }));
  return { version: 1, inputs, outputs, lockTime: 0 };
}

function unlessDust(satoshis: number): number {
  return satoshis < DUST_LIMIT ? 0 : satoshis;
}

/** The first sources that are enough, or else all of them. */
function chooseInputs(sources: readonly Source[], needed: number): readonly Source[] {
  let count = 0;
  while (count < sources.length && valueOf(sources.slice(0, count)) < needed) count++;
  return sources.slice(0, count);
}

function sign(identity: Identity, transaction: Transaction): Uint8Array {
  const secret = Uint8Array.fromHex(identity.secret);
  const publicKey = Uint8Array.fromHex(identity.publicKey);
  const inputs = transaction.inputs.map((input, index) => {
    const digest = doubleSha256(legacyPreimage(transaction, index, scriptOf(identity.address)));
    const der = secp256k1.sign(digest, secret, { prehash: false, format: "der" });
    const script = [der.length + 1, ...der, SIGHASH_ALL, publicKey.length, ...publicKey];
    return { ...input, script: Uint8Array.from(script) };
  });
  return encodeTransaction({ ...transaction, inputs });
}
