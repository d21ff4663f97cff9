/** Keys on the NIST curves, between their stored form and the bytes that `@noble/curves` takes. */

import { p256, p384 } from "@noble/curves/nist.js";
import { concatenate } from "../codec/bytes.ts";
import type { Random } from "../random.ts";
import type { EcPrivateKey, EcPublicKey } from "./pem.ts";

export const CURVES = { "P-256": p256, "P-384": p384 } as const;
export type CurveName = keyof typeof CURVES;

const UNCOMPRESSED = 0x04;
const BASE64URL = { alphabet: "base64url", omitPadding: true } as const;

export function generateEcKey(random: Random, name: CurveName): EcPrivateKey {
  const { utils, lengths } = CURVES[name];
  return ecKeyFromSecret(name, utils.randomSecretKey(random.bytes(lengths.seed!)))!;
}

/** Gives undefined for a number that is no key on that curve. */
export function ecKeyFromSecret(name: CurveName, secret: Uint8Array): EcPrivateKey | undefined {
  if (!CURVES[name].utils.isValidSecretKey(secret)) return undefined;
  const point = CURVES[name].getPublicKey(secret, false);
  return { ...ecPublicKey(name, point), d: secret.toBase64(BASE64URL) };
}

/** `point` is uncompressed. */
export function ecPublicKey(name: CurveName, point: Uint8Array): EcPublicKey {
  const middle = (point.length + 1) / 2;
  const [x, y] = [point.subarray(1, middle), point.subarray(middle)];
  return { kty: "EC", crv: name, x: x.toBase64(BASE64URL), y: y.toBase64(BASE64URL) };
}

export function secretOf({ d }: EcPrivateKey): Uint8Array {
  return Uint8Array.fromBase64(d, BASE64URL);
}

/** Uncompressed. */
export function pointOf({ x, y }: EcPublicKey): Uint8Array {
  const coordinates = [x, y].map((text) => Uint8Array.fromBase64(text, BASE64URL));
  return concatenate([Uint8Array.of(UNCOMPRESSED), ...coordinates]);
}
