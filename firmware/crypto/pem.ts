/** Keys and certificates as users hold them. Inside, a key is a JSON Web Key. */

import { createPrivateKey, createPublicKey, X509Certificate } from "node:crypto";
import { equalBytes } from "../codec/bytes.ts";
import type { Format } from "../fields.ts";
import type { RsaPrivateKey, RsaPublicKey } from "./rsa.ts";

export type EcPublicKey = { readonly kty: "EC" } & Readonly<Record<"crv" | "x" | "y", string>>;
export type EcPrivateKey = EcPublicKey & { readonly d: string };
export type PublicKey = RsaPublicKey | EcPublicKey;
export type PrivateKey = RsaPrivateKey | EcPrivateKey;

export const PRIVATE_KEY: Format<PrivateKey> = {
  expects: "an unencrypted RSA or EC private key in PEM, as NAME=@FILE",
  parse: (text) =>
    unlessThrows(() => usable(createPrivateKey(tidyPem(text)).export({ format: "jwk" }))),
};

/** A private key or a certificate will do too. */
export const PUBLIC_KEY: Format<PublicKey> = {
  expects: "an RSA or EC public key in PEM, as NAME=@FILE",
  parse: (text) =>
    unlessThrows(() => usable(createPublicKey(tidyPem(text)).export({ format: "jwk" }))),
};

/** Gives the certificate's DER. */
export const CERTIFICATE: Format<Uint8Array> = {
  expects: "an X.509 certificate in PEM, as NAME=@FILE",
  parse: (text) => unlessThrows(() => new Uint8Array(new X509Certificate(tidyPem(text)).raw)),
};

/** Pasting leaves spaces around the lines, which the runtime's parser refuses. */
export function tidyPem(text: string): string {
  return text.split("\n").map((line) => line.trim()).join("\n");
}

export function publicHalf(key: PublicKey): PublicKey {
  if (key.kty === "RSA") return { kty: "RSA", n: key.n, e: key.e };
  return { kty: "EC", crv: key.crv, x: key.x, y: key.y };
}

/** The DER of its SubjectPublicKeyInfo. */
export function publicKeyInfo(key: PublicKey): Uint8Array {
  const native = createPublicKey({ key: publicHalf(key), format: "jwk" });
  return new Uint8Array(native.export({ type: "spki", format: "der" }));
}

export function certifies(certificate: Uint8Array, key: PublicKey | undefined): boolean {
  if (key === undefined) return false;
  const certified = new X509Certificate(certificate).publicKey;
  return equalBytes(certified.export({ type: "spki", format: "der" }), publicKeyInfo(key));
}

export function publicKeyPem(key: PublicKey): string {
  return formatPem("PUBLIC KEY", publicKeyInfo(key));
}

export function privateKeyPem(key: PrivateKey): string {
  return `${createPrivateKey({ key, format: "jwk" }).export({ type: "pkcs8", format: "pem" })}`;
}

export function formatPem(label: string, der: Uint8Array): string {
  const lines = der.toBase64().replace(/.{1,64}/g, "$&\n");
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

function usable<Key>(key: { kty?: string }): Key | undefined {
  return key.kty === "RSA" || key.kty === "EC" ? key as Key : undefined;
}

function unlessThrows<Value>(read: () => Value | undefined): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
