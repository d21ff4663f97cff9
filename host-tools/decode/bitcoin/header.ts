/** A block's header, its target and its proof of work. */

import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";
import type { Check } from "../format.ts";
import { formatHash, formatTime, littleEndian, type Reader } from "./reader.ts";

export interface Header {
  readonly bytes: Uint8Array;
  readonly previous: Uint8Array;
  readonly merkleRoot: Uint8Array;
  readonly hash: Uint8Array;
  /** Undefined if the bits give none that can be met. */
  readonly target: bigint | undefined;
}

export const HEADER_BYTES = 80;
const SIGN_BIT = 0x80_0000;
/** The target of the genesis block, whose difficulty is 1. */
const EASIEST_TARGET = 0xffffn << 208n;

export function readHeader(reader: Reader): Header {
  const start = reader.offset;
  reader.uint32("version", formatWord);
  const previous = reader.hash("previous block");
  const merkleRoot = reader.hash("Merkle root");
  reader.uint32("time", formatTime);
  const target = targetOf(reader.uint32("bits", formatWord));
  reader.uint32("nonce");
  const bytes = reader.since(start);
  const hash = doubleSha256(bytes);
  reader.fields.push({ name: "hash", value: formatHash(hash) });
  if (target) {
    reader.fields.push(
      { name: "target", value: target.toString(16).padStart(64, "0") },
      { name: "difficulty", value: Number(EASIEST_TARGET) / Number(target) },
    );
  }
  return { bytes, previous, merkleRoot, hash, target };
}

export function checkWork({ hash, target }: Header): Check {
  const name = "proof of work";
  if (!target) return { name, ok: false, detail: "the target is zero, negative or over 256 bits" };
  if (littleEndian(hash) <= target) return { name, ok: true };
  return { name, ok: false, detail: "the hash is above the target" };
}

/** The bits are a length in bytes, a sign, and the first 23 bits of the number. */
function targetOf(bits: number): bigint | undefined {
  const target = BigInt(bits & SIGN_BIT - 1) << BigInt(8 * ((bits >>> 24) - 3));
  return bits & SIGN_BIT || target === 0n || target >> 256n > 0n ? undefined : target;
}

function formatWord(value: number): string {
  return `0x${value.toString(16).padStart(8, "0")}`;
}
