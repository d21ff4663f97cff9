/** What PERFORM SECURITY OPERATION accepts for signing, and how it pads it (3.2.8). */

import { sha1 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { Status } from "../../firmware/card/status.ts";
import { concatenate, equalBytes, fromBigInt } from "../../firmware/codec/bytes.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import { DIGEST_INFO } from "../../firmware/crypto/rsa.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { Algorithm, BLOCK_BYTES, SHORT_DIGEST_INFO } from "./protocol.ts";
import { refuse } from "./refusal.ts";

export const HASHES = { sha1, sha256 } as const;
export const SALT_BYTES = sha1.outputLen;

/** Which forms of DigestInfo the card signs. */
export type DigestForms = "short" | "any";

const PSS_ZEROS = 8;
const PSS_TRAILER = 0xbc;
const MASK_COUNTER_BYTES = 4;

export function checkSigningInput(
  probe: Probe,
  algorithm: number,
  input: Uint8Array,
  forms: DigestForms,
): number {
  if (algorithm === Algorithm.pss) {
    if (input.length === sha1.outputLen) return Status.ok;
    return refuse(probe, Status.wrongLength, "PSS takes the 20 bytes of a bare SHA-1 digest");
  }
  const hash = algorithm === Algorithm.sha1 ? "sha1" : "sha256";
  const { outputLen } = HASHES[hash];
  const prefixes = [SHORT_DIGEST_INFO[hash], ...forms === "any" ? [DIGEST_INFO[hash]] : []];
  const prefix = prefixes.find(({ length }) => length + outputLen === input.length);
  if (prefix && equalBytes(prefix, input.subarray(0, prefix.length))) return Status.ok;
  const reason = `send ${formatHex(prefixes[0])} and a digest of ${outputLen} bytes; ` +
    "a DigestInfo with a NULL parameter needs the setting digest-info=any";
  return refuse(probe, prefix ? Status.wrongData : Status.wrongLength, reason);
}

/** EMSA-PSS of RFC 8017, with SHA-1. Libraries offer it only with a salt of their own choosing. */
export function encodePss(digest: Uint8Array, salt: Uint8Array): Uint8Array {
  const seed = sha1(concatenate([new Uint8Array(PSS_ZEROS), digest, salt]));
  const block = new Uint8Array(BLOCK_BYTES - seed.length - 1);
  block.set([1, ...salt], block.length - salt.length - 1);
  const mask = generateMask(seed, block.length);
  const masked = block.map((byte, index) => byte ^ mask[index]);
  masked[0] &= 0x7f;
  return concatenate([masked, seed, Uint8Array.of(PSS_TRAILER)]);
}

/** MGF1: at least `length` bytes. */
function generateMask(seed: Uint8Array, length: number): Uint8Array {
  return concatenate(Array.from(
    { length: Math.ceil(length / sha1.outputLen) },
    (_, counter) => sha1(concatenate([seed, fromBigInt(counter, MASK_COUNTER_BYTES)])),
  ));
}
