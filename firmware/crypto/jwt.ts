/** JSON Web Tokens (RFC 7519) signed with ES256, which carry their own key in the header. */

import { p256 } from "@noble/curves/nist.js";
import { Malformed } from "../codec/malformed.ts";
import { objectOf, readShaped, type Shape, textIn } from "../codec/shape.ts";
import { encodeUtf8 } from "../codec/text.ts";
import { matching } from "../fields.ts";
import { pointOf, secretOf } from "./elliptic.ts";
import { type EcPrivateKey, type EcPublicKey, publicHalf } from "./pem.ts";

const BASE64URL = { alphabet: "base64url", omitPadding: true } as const;
const COMPACT_FORM = /^([\w-]+)\.([\w-]+)\.([\w-]{86})$/;
const COORDINATE = textIn(matching(/^[\w-]{43}$/, "32 bytes in base64url"));

const P256_MEMBERS = objectOf({
  kty: textIn(matching(/^EC$/, "EC")),
  crv: textIn(matching(/^P-256$/, "P-256")),
  x: COORDINATE,
  y: COORDINATE,
});

/** A public JSON Web Key. */
export const P256_KEY: Shape = (value, path) =>
  P256_MEMBERS(value, path) ??
    (p256.utils.isValidPublicKey(pointOf(value as EcPublicKey))
      ? undefined
      : `${path} must be a point of P-256`);

const HEADER = objectOf({ alg: textIn(matching(/^ES256$/, "ES256")), jwk: P256_KEY });

export function signJwt(claims: object, key: EcPrivateKey): string {
  const signed = [{ alg: "ES256", typ: "JWT", jwk: publicHalf(key) }, claims]
    .map((part) => encodeUtf8(JSON.stringify(part)).toBase64(BASE64URL)).join(".");
  return `${signed}.${p256.sign(encodeUtf8(signed), secretOf(key)).toBase64(BASE64URL)}`;
}

/** Proves only that `key` signed the claims. Whether to trust that key is the caller's question. */
export function openJwt<Claims>(
  token: string,
  shape: Shape,
): { readonly key: EcPublicKey; readonly claims: Claims } | Malformed {
  const parts = COMPACT_FORM.exec(token)?.slice(1);
  if (parts === undefined || parts.some((part) => part.length % 4 === 1)) {
    return new Malformed("the token must be an ES256 JWT: three parts in base64url");
  }
  const [head, payload, signature] = parts.map((part) => Uint8Array.fromBase64(part, BASE64URL));
  const header = readShaped<{ jwk: EcPublicKey }>(HEADER, head, "header");
  if (header instanceof Malformed) return header;
  const signed = encodeUtf8(`${parts[0]}.${parts[1]}`);
  if (!p256.verify(signature, signed, pointOf(header.jwk), { lowS: false })) {
    return new Malformed("the token's signature does not match");
  }
  const claims = readShaped<Claims>(shape, payload, "claims");
  return claims instanceof Malformed ? claims : { key: header.jwk, claims };
}
