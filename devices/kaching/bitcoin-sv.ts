/** What the card and its terminal share of Bitcoin SV, the one chain that the licence allows. */

import { secp256k1 } from "@noble/curves/secp256k1.js";
import * as packed from "micro-packed";
import { viewOf } from "../../firmware/codec/bytes.ts";
import { keyHashScript, type Networks } from "../../firmware/coins/bitcoin-address.ts";
import {
  doubleSha256,
  encodeTransaction,
  type Input,
  SIGHASH_ALL,
  SIGHASH_FORKID,
  signPreimage,
  type Transaction,
  witnessPreimage,
} from "../../firmware/coins/bitcoin-transaction.ts";
import type { Random } from "../../firmware/random.ts";
import { HASH_BYTES, type Signature } from "./protocol.ts";

export const BITCOIN_SV: Networks = {
  main: { keyHash: 0x00, scriptHash: 0x05, wif: 0x80 },
  test: { keyHash: 0x6f, scriptHash: 0xc4, wif: 0xef },
};

const HASH_TYPE = SIGHASH_ALL | SIGHASH_FORKID;
const FINAL_SEQUENCE = 0xffff_ffff;

export function generateKey(random: Random): Uint8Array {
  return secp256k1.utils.randomSecretKey(random.bytes(secp256k1.lengths.seed!));
}

export function unsignedInput(outpoint: Uint8Array): Input {
  return { outpoint, script: new Uint8Array(), sequence: FINAL_SEQUENCE };
}

/** The scriptSig of an input that spends `amount` from the hash of the key. */
export function signInput(
  transaction: Transaction,
  input: number,
  amount: number,
  secret: Uint8Array,
): Signature {
  const publicKey = secp256k1.getPublicKey(secret);
  const spent = { amount: BigInt(amount), script: keyHashScript(publicKey) };
  const preimage = witnessPreimage(transaction, input, spent, HASH_TYPE);
  const signature = signPreimage(preimage, secret, HASH_TYPE);
  const script = Uint8Array.of(signature.length, ...signature, publicKey.length, ...publicKey);
  return { input, script };
}

export function withSignatures(
  transaction: Transaction,
  signatures: readonly Signature[],
): Transaction {
  const inputs = [...transaction.inputs];
  for (const { input, script } of signatures) inputs[input] = { ...inputs[input], script };
  return { ...transaction, inputs };
}

export function hashOf(transaction: Transaction): Uint8Array {
  return doubleSha256(encodeTransaction(transaction));
}

/** People write a hash backwards. */
export function txidOf(hash: Uint8Array): string {
  return hash.toReversed().toHex();
}

export function outpointOf(hash: Uint8Array, output: number): Uint8Array {
  return Uint8Array.of(...hash, ...packed.U32LE.encode(output));
}

/** As TXID:OUTPUT. */
export function describeOutpoint(outpoint: Uint8Array): string {
  const output = viewOf(outpoint).getUint32(HASH_BYTES, true);
  return `${txidOf(outpoint.subarray(0, HASH_BYTES))}:${output}`;
}
