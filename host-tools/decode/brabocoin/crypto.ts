/** Brabocoin's hashes, addresses and signatures. Unlike Bitcoin, it never reverses a hash. */

import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { createBase58check } from "@scure/base";
import { concatenate, toBigInt } from "../../../firmware/codec/bytes.ts";

const ADDRESS_VERSION = 0x00;
const KEY_HASH_BYTES = 20;
const base58check = createBase58check(sha256);

export interface Signature {
  readonly r: Uint8Array;
  readonly s: Uint8Array;
  readonly publicKey: Uint8Array;
}

export function doubleHash(...parts: Uint8Array[]): Uint8Array {
  return sha256(sha256(concatenate(parts)));
}

export function addressOf(keyHash: Uint8Array): string | undefined {
  if (keyHash.length !== KEY_HASH_BYTES) return undefined;
  return base58check.encode(Uint8Array.of(ADDRESS_VERSION, ...keyHash));
}

/** An odd node moves up as it is, where Bitcoin would pair it with itself. */
export function merkleRoot(hashes: readonly Uint8Array[]): Uint8Array {
  if (hashes.length <= 1) return hashes[0] ?? new Uint8Array();
  return merkleRoot(Array.from({ length: Math.ceil(hashes.length / 2) }, (_, index) => {
    const [left, right] = hashes.slice(2 * index, 2 * index + 2);
    return right ? doubleHash(left, right) : left;
  }));
}

/** Brabocoin's signer leaves a high s as it is, so one must pass. */
export function verifies({ r, s, publicKey }: Signature, digest: Uint8Array): boolean {
  try {
    const signature = new secp256k1.Signature(signed(r), signed(s)).toBytes();
    return secp256k1.verify(signature, digest, publicKey, { prehash: false, lowS: false });
  } catch {
    // r or s is out of range.
    return false;
  }
}

function signed(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, toBigInt(bytes));
}
