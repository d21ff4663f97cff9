import { CARD_SETTINGS } from "../../bus/iso7816/smart-card.ts";
import { RSA_PRIVATE_KEY, RSA_PUBLIC_KEY } from "../../firmware/crypto/rsa-2048.ts";
import { hexBytes, integer, matching, oneOf } from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { MAX_COUNT } from "./encoding.ts";
import { CERTIFICATE_ID_BYTES } from "./protocol.ts";

const MAX_PIN_TRIES = 127;

export const PIN_FIELD = {
  summary: "the card's PIN",
  format: matching(/^[0-9A-Za-z]{6}$/, "six letters or digits"),
  default: "123456",
  secret: true,
} as const;

export const SETTINGS = {
  ...CARD_SETTINGS,
  pin: { ...PIN_FIELD, factory: true },
  "pin-tries": {
    summary: "wrong PINs in a row that block the card",
    format: integer(1, MAX_PIN_TRIES),
    default: "3",
    factory: true,
  },
  "max-unaudited": {
    summary: "invoices that the card signs before it needs an audit",
    format: integer(1, MAX_COUNT),
    default: "1000",
  },
  "counters-layout": {
    summary: "whether COUNTERS starts with the total, as defined, or lacks it, as in the example",
    format: oneOf("definition", "example"),
    default: "definition",
  },
  "certificate-id": {
    summary: "the serial number that audit data names the card by; random if not given",
    format: hexBytes(CERTIFICATE_ID_BYTES),
    optional: true,
    identifying: true,
    factory: true,
  },
  key: {
    summary: "the card's signing key; generated if not given",
    format: RSA_PRIVATE_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
  "authority-key": {
    summary: "the tax authority's key; a test authority is generated if not given",
    format: RSA_PUBLIC_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
} as const satisfies Settings;

export type SamSettings = StoredValuesOf<typeof SETTINGS>;
