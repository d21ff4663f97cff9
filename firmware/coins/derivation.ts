/** Trees of keys from one seed: BIP-32 for secp256k1, and SLIP-10 for Ed25519. */
import { ed25519 } from "@noble/curves/ed25519.js";
import { hmac } from "@noble/hashes/hmac.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { HDKey } from "@scure/bip32";
import { fromBigInt } from "../codec/bytes.ts";
import { Malformed } from "../codec/malformed.ts";
import { encodeUtf8 } from "../codec/text.ts";

/** A step from here on is hardened. */
export const HARDENED = 2 ** 31;
/** Wallets use five. Each step costs a curve multiplication, so a host may not ask for many. */
export const MAX_STEPS = 10;
const KEY_BYTES = 32;
const STEP_BYTES = 4;

export interface KeyPair {
  readonly secret: Uint8Array;
  /** 33 bytes, compressed, for secp256k1; 32 bytes for Ed25519. */
  readonly publicKey: Uint8Array;
}

/** Reads a path such as m/44'/60'/0'/0/0, where `h` may stand for the apostrophe. */
export function parsePath(path: string): number[] | Malformed {
  const [root, ...parts] = path.split("/", MAX_STEPS + 2);
  if (root !== "m") return new Malformed("the path does not start with m/");
  if (parts.length > MAX_STEPS) return new Malformed(`the path has over ${MAX_STEPS} steps`);
  const steps = parts.map(parseStep);
  const bad = steps.findIndex(Number.isNaN);
  if (bad < 0) return steps;
  return new Malformed(
    `step ${bad + 1} of the path is not a number below ${HARDENED}, with or without '`,
  );
}

function parseStep(text: string): number {
  const [, digits, mark] = /^(\d{1,10})(['hH]?)$/.exec(text) ?? [];
  const index = Number(digits);
  return index < HARDENED ? index + (mark ? HARDENED : 0) : NaN;
}

export function deriveSecp256k1(seed: Uint8Array, steps: readonly number[]): KeyPair {
  const node = steps.reduce((parent, step) => parent.deriveChild(step), HDKey.fromMasterSeed(seed));
  // A tree grown from a seed has both halves of every key.
  return { secret: node.privateKey!, publicKey: node.publicKey! };
}

/** Ed25519 has only hardened children, so every step is taken as hardened. */
export function deriveEd25519(seed: Uint8Array, steps: readonly number[]): KeyPair {
  let node = hmac(sha512, encodeUtf8("ed25519 seed"), seed);
  for (const step of steps) {
    const index = fromBigInt(step % HARDENED + HARDENED, STEP_BYTES);
    const [key, chainCode] = [node.subarray(0, KEY_BYTES), node.subarray(KEY_BYTES)];
    node = hmac(sha512, chainCode, Uint8Array.of(0, ...key, ...index));
  }
  const secret = node.slice(0, KEY_BYTES);
  return { secret, publicKey: ed25519.getPublicKey(secret) };
}

/** The four bytes, in hex, by which wallets tell one master key from another. */
export function masterFingerprint(seed: Uint8Array): string {
  return fromBigInt(HDKey.fromMasterSeed(seed).fingerprint, 4).toHex();
}
