/** Makes valid objects. */

import { ed25519 } from "@noble/curves/ed25519.js";
import {
  type Block,
  type Coinbase,
  idOf,
  meetsTarget,
  type Outpoint,
  type Output,
  type Payment,
  signedBytes,
} from "../../../devices/kerma/objects.ts";
import { Failure } from "../../../firmware/errors.ts";

/** Everybody has this key, so it guards nothing. */
export const TEST_KEY = new Uint8Array(32).fill(1);

/** About a million hashes a block. The public network's target takes 6,000 times as many. */
const HARDEST_TARGET = "00001".padEnd(64, "0");

export function publicKeyOf(key: Uint8Array): string {
  return ed25519.getPublicKey(key).toHex();
}

export function coinbase(height: number, pubkey: string, value: bigint): Coinbase {
  return { type: "transaction", height, outputs: [{ pubkey, value }] };
}

export function payment(
  key: Uint8Array,
  outpoints: readonly Outpoint[],
  outputs: readonly Output[],
): Payment {
  const sig = ed25519.sign(signedBytes(outpoints, outputs), key).toHex();
  return { type: "transaction", inputs: outpoints.map((outpoint) => ({ outpoint, sig })), outputs };
}

/** It is dated one second after its parent, so any number can be mined at once. */
export function blockAfter(
  parent: Block,
  txids: readonly string[],
  changes: Partial<Block> = {},
): Block {
  const { type, T } = parent;
  if (T < HARDEST_TARGET) {
    throw new Failure(
      "this network's target is too hard to mine here; make a private one with --set target=00ff",
    );
  }
  const draft = { type, T, created: Number(parent.created) + 1, previd: idOf(parent), txids };
  for (let nonce = 0;; nonce++) {
    const block = { ...draft, ...changes, nonce: nonce.toString(16).padStart(64, "0") };
    if (meetsTarget(idOf(block), T)) return block;
  }
}
