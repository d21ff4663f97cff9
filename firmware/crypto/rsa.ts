/**
 * RSA (RFC 8017). `node:crypto` does the arithmetic, but primes and padding come from the device's
 * own generator, so that a run can be repeated.
 */

import { checkPrimeSync, constants, createPrivateKey, privateDecrypt } from "node:crypto";
import { invert, pow } from "@noble/curves/abstract/modular.js";
import { concatenate, fromBigInt, toBigInt } from "../codec/bytes.ts";
import { hex } from "../codec/hex.ts";
import type { Random } from "../random.ts";

export const PUBLIC_EXPONENT = 65_537n;
/** 00, the block type, eight bytes of padding and 00. */
const PADDING_OVERHEAD = 11;
const SIGNATURE_BLOCK = 1;
const ENCRYPTION_BLOCK = 2;
const SMALL_PRIMES = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73];

/** What goes before a digest in a PKCS #1 v1.5 signature. */
export const DIGEST_INFO = {
  sha1: hex("3021300906052b0e03021a05000414"),
  sha256: hex("3031300d060960864801650304020105000420"),
} as const;

/** Keys are JSON Web Keys, which a `Cell` can store and `node:crypto` can convert. */
export type RsaPublicKey = { readonly kty: "RSA"; readonly n: string; readonly e: string };
export type RsaPrivateKey =
  & RsaPublicKey
  & Readonly<Record<"d" | "p" | "q" | "dp" | "dq" | "qi", string>>;

export function generateRsaKey(random: Random, bits: number): RsaPrivateKey {
  return rsaKeyFromPrimes(drawPrime(random, bits / 2), drawPrime(random, bits / 2))!;
}

/** Gives undefined unless the numbers make a key. */
export function rsaKeyFromPrimes(
  p: bigint,
  q: bigint,
  e = PUBLIC_EXPONENT,
): RsaPrivateKey | undefined {
  if (p === q || e < 3n || !checkPrimeSync(p) || !checkPrimeSync(q)) return undefined;
  try {
    const d = invert(e, (p - 1n) * (q - 1n));
    const numbers = { n: p * q, e, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: invert(q, p) };
    const parts = Object.entries(numbers).map(([name, value]) => [name, encode(fromBigInt(value))]);
    return { kty: "RSA", ...Object.fromEntries(parts) };
  } catch {
    return undefined;
  }
}

export function rsaPublicKey(modulus: Uint8Array, exponent: Uint8Array): RsaPublicKey {
  return { kty: "RSA", n: encode(modulus), e: encode(exponent) };
}

export function modulusOf(key: RsaPublicKey): Uint8Array {
  return decode(key.n);
}

export function exponentOf(key: RsaPublicKey): Uint8Array {
  return decode(key.e);
}

/** The raw operation. It gives undefined unless `block` is as long as the modulus, and below it. */
export function rsaPrivate(key: RsaPrivateKey, block: Uint8Array): Uint8Array | undefined {
  if (!fits(key, block)) return undefined;
  const native = createPrivateKey({ key, format: "jwk" });
  return new Uint8Array(privateDecrypt({ key: native, padding: constants.RSA_NO_PADDING }, block));
}

function rsaPublic(key: RsaPublicKey, block: Uint8Array): Uint8Array | undefined {
  if (!fits(key, block)) return undefined;
  const result = pow(toBigInt(block), toBigInt(exponentOf(key)), toBigInt(modulusOf(key)));
  return fromBigInt(result, block.length);
}

/** PKCS #1 v1.5. `content` is usually a `DIGEST_INFO` and its digest, and must fit. */
export function rsaSign(key: RsaPrivateKey, content: Uint8Array): Uint8Array {
  const padding = new Uint8Array(paddingLength(key, content)).fill(0xff);
  return rsaPrivate(key, padded(SIGNATURE_BLOCK, padding, content))!;
}

/** The content that a PKCS #1 v1.5 signature was made over, if it is one. */
export function rsaRecover(key: RsaPublicKey, signature: Uint8Array): Uint8Array | undefined {
  return unpadded(SIGNATURE_BLOCK, rsaPublic(key, signature));
}

/** PKCS #1 v1.5. `message` must fit. */
export function rsaEncrypt(key: RsaPublicKey, message: Uint8Array, random: Random): Uint8Array {
  const padding = random.bytes(paddingLength(key, message))
    .map((byte) => byte || 1 + random.below(0xff));
  return rsaPublic(key, padded(ENCRYPTION_BLOCK, padding, message))!;
}

export function rsaDecrypt(key: RsaPrivateKey, cryptogram: Uint8Array): Uint8Array | undefined {
  return unpadded(ENCRYPTION_BLOCK, rsaPrivate(key, cryptogram));
}

/** The most that one signature or cryptogram can carry. */
export function rsaCapacity(key: RsaPublicKey): number {
  return modulusOf(key).length - PADDING_OVERHEAD;
}

function paddingLength(key: RsaPublicKey, content: Uint8Array): number {
  if (content.length > rsaCapacity(key)) throw new RangeError("too much for one RSA block");
  return modulusOf(key).length - content.length - 3;
}

function padded(type: number, padding: Uint8Array, content: Uint8Array): Uint8Array {
  return concatenate([Uint8Array.of(0, type), padding, Uint8Array.of(0), content]);
}

function unpadded(type: number, block: Uint8Array | undefined): Uint8Array | undefined {
  if (block === undefined || block[0] !== 0 || block[1] !== type) return undefined;
  const start = block.indexOf(0, 2) + 1;
  if (start < PADDING_OVERHEAD) return undefined;
  const sound = type === ENCRYPTION_BLOCK ||
    block.subarray(2, start - 1).every((byte) => byte === 0xff);
  return sound ? block.slice(start) : undefined;
}

function fits(key: RsaPublicKey, block: Uint8Array): boolean {
  const modulus = modulusOf(key);
  return block.length === modulus.length && toBigInt(block) < toBigInt(modulus);
}

/** The top two bits are set, so that the product of two such primes has its full length. */
function drawPrime(random: Random, bits: number): bigint {
  const start = toBigInt(random.bytes(bits / 8)) | 3n << BigInt(bits - 2) | 1n;
  for (let candidate = start;; candidate += 2n) {
    if (SMALL_PRIMES.some((prime) => candidate % BigInt(prime) === 0n)) continue;
    if (candidate % PUBLIC_EXPONENT !== 1n && checkPrimeSync(candidate)) return candidate;
  }
}

function encode(bytes: Uint8Array): string {
  return bytes.toBase64({ alphabet: "base64url", omitPadding: true });
}

function decode(text: string): Uint8Array {
  return Uint8Array.fromBase64(text, { alphabet: "base64url" });
}
