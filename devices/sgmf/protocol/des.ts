/**
 * Single DES in ECB mode, padded with zero bytes. `node:crypto` has only triple DES in CBC mode, so
 * we give it the same key three times and cancel the chaining.
 */

import { createCipheriv, createDecipheriv } from "node:crypto";
import { concatenate } from "../../../firmware/codec/bytes.ts";

/** The length of a key too. */
export const DES_BYTES = 8;
const CIPHER = "des-ede3-cbc";

export function desEncrypt(key: Uint8Array, plain: Uint8Array): Uint8Array {
  const blocks = new Uint8Array(Math.ceil(plain.length / DES_BYTES) * DES_BYTES);
  blocks.set(plain);
  const cipher = createCipheriv(CIPHER, triple(key), new Uint8Array(DES_BYTES));
  cipher.setAutoPadding(false);
  for (let offset = 0; offset < blocks.length; offset += DES_BYTES) {
    const block = blocks.subarray(offset, offset + DES_BYTES);
    if (offset > 0) mix(block, blocks.subarray(offset - DES_BYTES));
    block.set(cipher.update(block));
  }
  cipher.final();
  return blocks;
}

/** Drops every zero at the end, since some clients add a whole block of them. */
export function desDecrypt(key: Uint8Array, blocks: Uint8Array): Uint8Array | undefined {
  if (blocks.length % DES_BYTES !== 0) return undefined;
  const decipher = createDecipheriv(CIPHER, triple(key), new Uint8Array(DES_BYTES));
  decipher.setAutoPadding(false);
  const plain = concatenate([decipher.update(blocks), decipher.final()]);
  mix(plain.subarray(DES_BYTES), blocks);
  return plain.subarray(0, plain.findLastIndex((byte) => byte !== 0) + 1);
}

function triple(key: Uint8Array): Uint8Array {
  return concatenate([key, key, key]);
}

function mix(target: Uint8Array, mask: Uint8Array): void {
  for (let index = 0; index < target.length; index++) target[index] ^= mask[index];
}
