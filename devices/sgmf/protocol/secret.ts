/** A terminal's private key as R-A-01 carries it: PKCS #8, in Base64. */

import { Buffer } from "node:buffer";
import { createPrivateKey } from "node:crypto";
import { formatPem, PRIVATE_KEY } from "../../../firmware/crypto/pem.ts";
import { modulusOf, type RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";

export const KEY_BITS = 1024;

export function encodeSecret(key: RsaPrivateKey): string {
  const der = createPrivateKey({ key, format: "jwk" }).export({ type: "pkcs8", format: "der" });
  return der.toString("base64");
}

/** Gives undefined unless it is an RSA key of at least `KEY_BITS`. */
export function decodeSecret(secret: string): RsaPrivateKey | undefined {
  const der = new Uint8Array(Buffer.from(secret, "base64"));
  const key = PRIVATE_KEY.parse(formatPem("PRIVATE KEY", der));
  return key?.kty === "RSA" && modulusOf(key).length * 8 >= KEY_BITS ? key : undefined;
}
