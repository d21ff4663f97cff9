/** An address as commands carry it: its type, then its hash. */

import { addressOf, NETWORKS } from "../../firmware/coins/bitcoin-address.ts";

export const NETWORK = NETWORKS.BTC.main;
export const HASH160_BYTES = 20;

export interface Address {
  readonly type: number;
  /** In hex. */
  readonly hash: string;
}

export const NO_ADDRESS: Address = { type: NETWORK.keyHash, hash: "00".repeat(HASH160_BYTES) };

export function isPayable({ type }: Address): boolean {
  return type === NETWORK.keyHash || type === NETWORK.scriptHash;
}

export function scriptOf({ type, hash }: Address): Uint8Array {
  return Uint8Array.fromHex(type === NETWORK.keyHash ? `76a914${hash}88ac` : `a914${hash}87`);
}

export function formatAddress(address: Address): string {
  return addressOf(scriptOf(address), NETWORK)!;
}
