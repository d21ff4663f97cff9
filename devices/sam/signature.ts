/** ALG_RSA_SHA_PKCS1, which both the card and its authority sign with. */

import { sha1 } from "@noble/hashes/legacy.js";
import { concatenate, equalBytes } from "../../firmware/codec/bytes.ts";
import {
  DIGEST_INFO,
  type RsaPrivateKey,
  type RsaPublicKey,
  rsaRecover,
  rsaSign,
} from "../../firmware/crypto/rsa.ts";

export function sign(key: RsaPrivateKey, message: Uint8Array): Uint8Array {
  return rsaSign(key, digestInfo(message));
}

export function verify(key: RsaPublicKey, message: Uint8Array, signature: Uint8Array): boolean {
  const recovered = rsaRecover(key, signature);
  return recovered !== undefined && equalBytes(recovered, digestInfo(message));
}

function digestInfo(message: Uint8Array): Uint8Array {
  return concatenate([DIGEST_INFO.sha1, sha1(message)]);
}
