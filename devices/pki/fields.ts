/** What personalises a card, whether the factory does it or the driver. */

import { CERTIFICATE, PRIVATE_KEY } from "../../firmware/crypto/pem.ts";
import { matching } from "../../firmware/fields.ts";
import type { Settings } from "../../firmware/settings.ts";

export const PIN_FORMAT = matching(/^\d{4,20}$/, "4 to 20 digits");
export const PUC_FORMAT = matching(/^\d{16}$/, "16 digits");

const KEY = {
  summary: "your own RSA-1024 key, in place of a new one",
  format: PRIVATE_KEY,
  optional: true,
  secret: true,
  factory: true,
} as const;

const OWN_CERTIFICATE = {
  summary: "your own certificate, in place of the test CA's",
  format: CERTIFICATE,
  optional: true,
  factory: true,
} as const;

export const PERSONAL_FIELDS = {
  pin: { summary: "the PIN", format: PIN_FORMAT, default: "123456", secret: true, factory: true },
  puc: {
    summary: "the code that changes and unblocks the PIN",
    format: PUC_FORMAT,
    default: "1234567890123456",
    secret: true,
    factory: true,
  },
  holder: {
    summary: "the common name in the test CA's certificates",
    format: matching(/^\P{C}{1,64}$/u, "1 to 64 printable characters"),
    default: "Test Cardholder",
    factory: true,
  },
  "authentication-key": KEY,
  "authentication-certificate": OWN_CERTIFICATE,
  "signing-key": KEY,
  "signing-certificate": OWN_CERTIFICATE,
  "decryption-key": KEY,
  "decryption-certificate": OWN_CERTIFICATE,
  "ca-certificate": OWN_CERTIFICATE,
} as const satisfies Settings;
