/** The one size of key that fiscal cards take. */

import type { Format } from "../fields.ts";
import { PRIVATE_KEY, PUBLIC_KEY, type PublicKey } from "./pem.ts";
import { modulusOf, type RsaPublicKey } from "./rsa.ts";

const MODULUS_BYTES = 256;

export const RSA_PRIVATE_KEY = rsa2048(PRIVATE_KEY, "an unencrypted RSA-2048 private key");
export const RSA_PUBLIC_KEY = rsa2048(PUBLIC_KEY, "an RSA-2048 public key");

function rsa2048<Key extends PublicKey>(
  format: Format<Key>,
  description: string,
): Format<Extract<Key, RsaPublicKey>> {
  const suits = (key: PublicKey): key is Extract<Key, RsaPublicKey> =>
    key.kty === "RSA" && modulusOf(key).length === MODULUS_BYTES;
  return {
    expects: `${description} in PEM, as NAME=@FILE`,
    parse(text) {
      const key = format.parse(text);
      return key && suits(key) ? key : undefined;
    },
  };
}
