import { sha256 } from "@noble/hashes/sha2.js";
import { createBase58check } from "@scure/base";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { hash160 } from "../../../firmware/coins/bitcoin-address.ts";
import * as bitcoin from "../../../firmware/coins/bitcoin-transaction.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import type { Signed, Signer } from "./signer.ts";

const PUBLIC_KEY_BYTES = 33;
const VERSION_BYTES = 4;
const LOCK_TIME_BYTES = 4;
const WITNESS_MARKER = hex("00 01");
/** A signature and a public key. */
const WITNESS_ITEMS = Uint8Array.of(2);

/** Every input must spend an output that pays the wallet's own address. */
export async function signBitcoin(
  signer: Signer,
  bytes: Uint8Array,
  amounts: readonly number[] = [],
): Promise<Signed> {
  const unsigned = bitcoin.parseTransaction(bytes);
  if (unsigned instanceof Malformed) throw new UsageError(unsigned.reason);
  const inputs = unsigned.inputs.length;
  if (signer.segwit && amounts.length !== inputs) {
    throw new UsageError(`a SegWit wallet needs amounts: ${inputs}, one for each input`);
  }
  const spent = scriptOf(signer);
  const scripts: Uint8Array[] = [];
  for (let index = 0; index < inputs; index++) {
    const preimage = bitcoin.legacyPreimage(unsigned, index, spent);
    const reply = await signer.sign(preimage, { input: index + 1, inputs, amount: amounts[index] });
    if (reply[0] !== reply.length - 1) throw new Failure("the device's Signature is not a script");
    scripts.push(reply.subarray(1));
  }
  const plain = withScripts(unsigned, signer.segwit ? scripts.map(redeemScriptOf) : scripts);
  return {
    id: bitcoin.doubleSha256(plain).reverse().toHex(),
    transaction: (signer.segwit ? withWitnesses(plain, scripts) : plain).toHex(),
  };
}

/** The output script that pays the wallet. */
function scriptOf({ address, segwit }: Signer): Uint8Array {
  try {
    const hash = createBase58check(sha256).decode(address).subarray(1).toHex();
    return hex(segwit ? `a9 14 ${hash} 87` : `76 a9 14 ${hash} 88 ac`);
  } catch {
    throw new Failure("the device's address for this wallet is not Base58Check");
  }
}

function withScripts(transaction: bitcoin.Transaction, scripts: Uint8Array[]): Uint8Array {
  const inputs = transaction.inputs.map((input, index) => ({ ...input, script: scripts[index] }));
  return bitcoin.encodeTransaction({ ...transaction, inputs });
}

/** A nested input's script only pushes the witness program of the key that signed (BIP 141). */
function redeemScriptOf(signatureScript: Uint8Array): Uint8Array {
  return hex(`16 00 14 ${hash160(signatureScript.subarray(-PUBLIC_KEY_BYTES)).toHex()}`);
}

/** BIP 144. A short push and a witness item are both a length and its bytes, so scripts serve. */
function withWitnesses(plain: Uint8Array, signatureScripts: Uint8Array[]): Uint8Array {
  return concatenate([
    plain.subarray(0, VERSION_BYTES),
    WITNESS_MARKER,
    plain.subarray(VERSION_BYTES, -LOCK_TIME_BYTES),
    ...signatureScripts.flatMap((script) => [WITNESS_ITEMS, script]),
    plain.subarray(-LOCK_TIME_BYTES),
  ]);
}
