import { viewOf } from "../../firmware/codec/bytes.ts";

export const TEA_BLOCK_BYTES = 8;
export const TEA_KEY_BYTES = 16;
const CYCLES = 32;
const DELTA = 0x9e3779b9;

/** One block of the Tiny Encryption Algorithm, with block and key as big-endian words. */
export function encryptTea(key: Uint8Array, block: Uint8Array): Uint8Array {
  const [k0, k1, k2, k3] = [0, 4, 8, 12].map((offset) => viewOf(key).getInt32(offset));
  let left = viewOf(block).getInt32(0);
  let right = viewOf(block).getInt32(4);
  for (let cycle = 1; cycle <= CYCLES; cycle++) {
    const sum = Math.imul(cycle, DELTA);
    left = left + ((right << 4) + k0 ^ right + sum ^ (right >>> 5) + k1) | 0;
    right = right + ((left << 4) + k2 ^ left + sum ^ (left >>> 5) + k3) | 0;
  }
  const result = new Uint8Array(TEA_BLOCK_BYTES);
  viewOf(result).setInt32(0, left);
  viewOf(result).setInt32(4, right);
  return result;
}
