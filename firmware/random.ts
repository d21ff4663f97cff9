import { sha256 } from "@noble/hashes/sha2.js";

const KEY_BYTES = 32;
const COUNTER_BYTES = 8;

/**
 * A deterministic generator: SHA-256 of a key and a counter. It is as secret as its seed, and the
 * seed is all that must be kept to repeat a run.
 */
export class Random {
  private readonly state = new Uint8Array(KEY_BYTES + COUNTER_BYTES);

  constructor(seed: Uint8Array) {
    this.state.set(sha256(seed));
  }

  /** A generator that goes on from what `save` gave. */
  static resume(saved: Uint8Array): Random {
    const random = new Random(saved);
    random.state.set(saved.subarray(0, random.state.length));
    return random;
  }

  save(): Uint8Array {
    return this.state.slice();
  }

  bytes(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; filled += sha256.outputLen) {
      bytes.set(this.nextBlock().subarray(0, length - filled), filled);
    }
    return bytes;
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number {
    // 128 bits against a limit of at most 53 leave no bias worth rejecting for.
    const block = new DataView(this.nextBlock().buffer);
    return Number((block.getBigUint64(0) << 64n | block.getBigUint64(8)) % BigInt(limit));
  }

  private nextBlock(): Uint8Array {
    const counter = new DataView(this.state.buffer, KEY_BYTES);
    counter.setBigUint64(0, counter.getBigUint64(0) + 1n);
    return sha256(this.state);
  }
}
