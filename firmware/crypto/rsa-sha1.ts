/** PKCS #1 v1.5 over SHA-1: Java Card's ALG_RSA_SHA_PKCS1, which fiscal cards sign with. */

import { sha1 } from "@noble/hashes/legacy.js";
import { concatenate, equalBytes } from "../codec/bytes.ts";
import { DIGEST_INFO, type RsaPrivateKey, type RsaPublicKey, rsaRecover, rsaSign } from "./rsa.ts";

export function signSha1(key: RsaPrivateKey, message: Uint8Array): Uint8Array {
  return rsaSign(key, digestInfo(message));
}

export function verifySha1(key: RsaPublicKey, message: Uint8Array, signature: Uint8Array): boolean {
  const recovered = rsaRecover(key, signature);
  return recovered !== undefined && equalBytes(recovered, digestInfo(message));
}

function digestInfo(message: Uint8Array): Uint8Array {
  return concatenate([DIGEST_INFO.sha1, sha1(message)]);
}
