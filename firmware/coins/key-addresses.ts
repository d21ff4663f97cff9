/** The address of one public key, on chains where that is all there is to an address. */
import { blake2b } from "@noble/hashes/blake2.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { sha3_256 as sha3 } from "@noble/hashes/sha3.js";
import { base58, bech32, createBase58check } from "@scure/base";
import { hash160 } from "./bitcoin-address.ts";
import { ethereumAddress } from "./ethereum.ts";

const TRON_VERSION = 0x41;
/** How both Aptos and Sui number the scheme of a single Ed25519 key. */
const ED25519_SCHEME = 0x00;

/** The same twenty bytes as on Ethereum, written as on Bitcoin. */
export function tronAddress(publicKey: Uint8Array): string {
  const account = Uint8Array.fromHex(ethereumAddress(publicKey).slice("0x".length));
  return createBase58check(sha256).encode(Uint8Array.of(TRON_VERSION, ...account));
}

export function cosmosAddress(publicKey: Uint8Array, prefix: string): string {
  return bech32.encode(prefix, bech32.toWords(hash160(publicKey)));
}

export function solanaAddress(publicKey: Uint8Array): string {
  return base58.encode(publicKey);
}

export function aptosAddress(publicKey: Uint8Array): string {
  return `0x${sha3(Uint8Array.of(...publicKey, ED25519_SCHEME)).toHex()}`;
}

export function suiAddress(publicKey: Uint8Array): string {
  return `0x${blake2b(Uint8Array.of(ED25519_SCHEME, ...publicKey), { dkLen: 32 }).toHex()}`;
}
