import type { ClientTls } from "../../../bus/net/http.ts";
import { formatPem, privateKeyPem } from "../../../firmware/crypto/pem.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import { AUTHENTICATION } from "../../taxcore-se/memory.ts";
import { cardMemory } from "../card.ts";

/**
 * A real E-SDC has the PKI applet sign each handshake. Our TLS is done outside the device and needs
 * the key itself, so that one is read from the card's memory. The key that signs invoices never is.
 */
export function clientIdentity(storage: StorageReader): ClientTls {
  const { certificate, key } = AUTHENTICATION.require(cardMemory(storage));
  return {
    certificate: formatPem("CERTIFICATE", Uint8Array.fromBase64(certificate)),
    key: privateKeyPem(key),
  };
}
