/** The algorithms of SP 800-78-4, Table 6-2, by the names that settings use. */

import { createCipheriv } from "node:crypto";
import { ecb } from "@noble/ciphers/aes.js";
import { sha256, sha384 } from "@noble/hashes/sha2.js";
import { toBigInt } from "../../firmware/codec/bytes.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { type CurveName, CURVES, generateEcKey, secretOf } from "../../firmware/crypto/elliptic.ts";
import type { EcPrivateKey, PrivateKey } from "../../firmware/crypto/pem.ts";
import { generateRsaKey, modulusOf } from "../../firmware/crypto/rsa.ts";
import type { Random } from "../../firmware/random.ts";

export const KEY_TYPES = {
  rsa1024: { id: 0x06, size: 1024 },
  rsa2048: { id: 0x07, size: 2048 },
  p256: { id: 0x11, size: "P-256" },
  p384: { id: 0x14, size: "P-384" },
} as const;
export type KeyType = keyof typeof KEY_TYPES;

export const CIPHERS = {
  "3des": { id: 0x03, keyBytes: 24, blockBytes: 8, encrypt: encryptDesBlock },
  aes128: { id: 0x08, keyBytes: 16, blockBytes: 16, encrypt: encryptAesBlock },
  aes192: { id: 0x0a, keyBytes: 24, blockBytes: 16, encrypt: encryptAesBlock },
  aes256: { id: 0x0c, keyBytes: 32, blockBytes: 16, encrypt: encryptAesBlock },
} as const;
export type CipherName = keyof typeof CIPHERS;

/** The cipher suites of secure messaging. `keyId` stands for a session key in their derivation. */
export const SUITES = {
  cs2: {
    id: 0x27,
    curve: "P-256",
    hash: sha256,
    keyId: 0x09,
    keyBytes: 16,
    nonceBytes: 16,
    curveOid: hex("2A 86 48 CE 3D 03 01 07"),
    signatureOid: hex("2A 86 48 CE 3D 04 03 02"),
  },
  cs7: {
    id: 0x2e,
    curve: "P-384",
    hash: sha384,
    keyId: 0x0d,
    keyBytes: 32,
    nonceBytes: 24,
    curveOid: hex("2B 81 04 00 22"),
    signatureOid: hex("2A 86 48 CE 3D 04 03 03"),
  },
} as const;
export type SuiteName = keyof typeof SUITES;
export type Suite = typeof SUITES[SuiteName];

export function generateKey(random: Random, type: KeyType): PrivateKey {
  const { size } = KEY_TYPES[type];
  return typeof size === "number" ? generateRsaKey(random, size) : generateEcKey(random, size);
}

/** Gives undefined for a key that a PIV card cannot hold. */
export function typeOf(key: PrivateKey): KeyType | undefined {
  const size = key.kty === "RSA" ? toBigInt(modulusOf(key)).toString(2).length : key.crv;
  return (Object.keys(KEY_TYPES) as KeyType[]).find((type) => KEY_TYPES[type].size === size);
}

/** In DER, and deterministic as in RFC 6979. */
export function signDigest(key: EcPrivateKey, digest: Uint8Array): Uint8Array {
  const curve = CURVES[key.crv as CurveName];
  return curve.sign(digest, secretOf(key), { prehash: false, format: "der" });
}

/** ECC CDH. It gives undefined unless `point` is uncompressed and on the key's curve. */
export function sharedSecret(key: EcPrivateKey, point: Uint8Array): Uint8Array | undefined {
  const curve = CURVES[key.crv as CurveName];
  if (!curve.utils.isValidPublicKey(point, false)) return undefined;
  return curve.getSharedSecret(secretOf(key), point).slice(1);
}

export function encryptAesBlock(key: Uint8Array, block: Uint8Array): Uint8Array {
  return ecb(key, { disablePadding: true }).encrypt(block);
}

/** For one block, CBC from a zero vector is ECB. */
function encryptDesBlock(key: Uint8Array, block: Uint8Array): Uint8Array {
  const cipher = createCipheriv("des-ede3-cbc", key, new Uint8Array(block.length));
  return new Uint8Array(cipher.setAutoPadding(false).update(block));
}
