// Deferred: a new device has nothing to encrypt or decrypt before its first receipt.
import defer * as aes from "@noble/ciphers/aes.js";

/** AES in ECB mode, the only cipher the SDC uses. It pads as in PKCS #7 unless told not to. */
export const ecb = (...parameters: Parameters<typeof aes.ecb>): ReturnType<typeof aes.ecb> =>
  aes.ecb(...parameters);
