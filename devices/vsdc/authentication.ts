/** A stand-in: the specification has an error for failed authentication, but gives no method. */

import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";

export const SERIAL_HEADER = "vsdc-serial";
export const PROOF_HEADER = "vsdc-proof";

/** Our own command, by which a device gives its keys to an authority that does not know it. */
export const ENROL = "ENROL";

/** In hex. */
export function proofOf(key: Uint8Array, body: Uint8Array): string {
  return hmac(sha256, key, body).toHex();
}
