import { secp256k1 } from "@noble/curves/secp256k1.js";
import { CARD_SETTINGS } from "../../bus/iso7816/smart-card.ts";
import { parseHex } from "../../firmware/codec/hex.ts";
import { type Format, integer, matching, oneOf, separatedBy } from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { MAX_SATOSHIS } from "./amount.ts";
import { DUST_LIMIT, MAX_INTEGER, MAX_LONG, MAX_SOURCES } from "./protocol.ts";

export const BASIS_POINTS = 10_000;
/** A card full of these still holds less than there is. */
export const MAX_COIN = MAX_SATOSHIS / MAX_SOURCES;
const MAX_UNLOCK_MILLISECONDS = 60_000;

const SECRET_KEY: Format<Uint8Array> = {
  expects: "a secp256k1 private key, as 32 bytes in hex",
  parse(text) {
    const key = parseHex(text);
    return key && secp256k1.utils.isValidSecretKey(key) ? key : undefined;
  },
};

export const PIN_FIELD = {
  summary: "the card's PIN",
  format: integer(0, MAX_INTEGER),
  default: "1234",
  secret: true,
} as const;

export const PUK_FIELD = {
  summary: "the code that sets a new PIN",
  format: integer(0, MAX_LONG),
  default: "12345",
  secret: true,
} as const;

export const DIFFICULTY_FIELD = {
  summary: "zero bits that a header's hash must start with; the original card wants 32",
  format: integer(0, 256),
  default: "8",
} as const;

export const SETTINGS = {
  ...CARD_SETTINGS,
  "difficulty-floor": DIFFICULTY_FIELD,
  "unlock-time": {
    summary: "milliseconds that DelayUnlockCard takes while the card is locked",
    format: integer(0, MAX_UNLOCK_MILLISECONDS),
    default: "1000",
  },
  "card-fee": {
    summary: "the issuer's share of each amount, in hundredths of a percent",
    format: integer(0, BASIS_POINTS),
    default: "90",
  },
  follow: {
    summary: "which to follow where the original card departs from the specification",
    format: oneOf("specification", "original"),
    default: "specification",
  },
  pin: { ...PIN_FIELD, factory: true },
  puk: { ...PUK_FIELD, factory: true },
  "check-key": {
    summary: "the key of the check code",
    format: matching(/^\d{7}$/, "seven digits"),
    default: "1234567",
    secret: true,
    factory: true,
  },
  coins: {
    summary: "the test coins that the card starts with, in satoshis",
    format: separatedBy(",", integer(1, MAX_COIN)),
    default: "50000000,30000000,20000000",
    factory: true,
  },
  "typical-purchase": {
    summary: "the satoshis that the card first expects a purchase to be; it allows 8 times that",
    format: integer(DUST_LIMIT, MAX_COIN),
    default: "10000000",
    factory: true,
  },
  key: {
    summary: "the card's key; generated if not given",
    format: SECRET_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
} as const satisfies Settings;

export type BobcSettings = StoredValuesOf<typeof SETTINGS>;
