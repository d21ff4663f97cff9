import { secp256k1 } from "@noble/curves/secp256k1.js";
import { CARD_SETTINGS } from "../../bus/iso7816/smart-card.ts";
import { EXTENDED_MAXIMUM } from "../../firmware/card/apdu.ts";
import { parseHex } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { type Format, integer, oneOf, separatedBy } from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { MAX_MONEY } from "./protocol.ts";

export const FACTORY_PIN = "1234";
/** All that fits in a short APDU beside the amount. */
const MAX_PIN_BYTES = 246;
const MAX_PIN_TRIES = 127;

/** A PIN as the protocol sends it: UTF-8, in Normalization Form C. */
export function pinFormat(minimumBytes: number): Format<Uint8Array> {
  return {
    expects: `text of ${minimumBytes} to ${MAX_PIN_BYTES} bytes`,
    parse(text) {
      const bytes = encodeUtf8(text.normalize("NFC"));
      return bytes.length >= minimumBytes && bytes.length <= MAX_PIN_BYTES ? bytes : undefined;
    },
  };
}

export const SECRET_KEY: Format<Uint8Array> = {
  expects: "a secp256k1 private key, as 32 bytes in hex",
  parse(text) {
    const bytes = parseHex(text);
    return bytes && secp256k1.utils.isValidSecretKey(bytes) ? bytes : undefined;
  },
};

export const SETTINGS = {
  ...CARD_SETTINGS,
  "no-pin-limit": {
    summary: "satoshis that the card signs away in all before it needs the PIN again",
    format: integer(0, MAX_MONEY),
    default: "0",
  },
  "ask-pin-at": {
    summary: "which command says that a PIN is required",
    format: oneOf("template", "signatures"),
    default: "template",
  },
  "chunk-size": {
    summary: "the most bytes of a template or of signatures in one response",
    format: integer(1, EXTENDED_MAXIMUM),
    default: "256",
  },
  pin: {
    summary: "the card's PIN",
    format: pinFormat(1),
    default: FACTORY_PIN,
    secret: true,
    factory: true,
  },
  "pin-tries": {
    summary: "wrong PINs in a row that block the card",
    format: integer(1, MAX_PIN_TRIES),
    default: "3",
    factory: true,
  },
  coins: {
    summary: "the test coins that the card starts with, in satoshis",
    format: separatedBy(",", integer(1, MAX_MONEY)),
    default: "500000,300000,200000",
    factory: true,
  },
  key: {
    summary: "the key that holds the card's coins; generated if not given",
    format: SECRET_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
} as const satisfies Settings;

export type KachingSettings = StoredValuesOf<typeof SETTINGS>;
