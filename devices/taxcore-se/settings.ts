import { CARD_SETTINGS } from "../../bus/iso7816/smart-card.ts";
import { RSA_PRIVATE_KEY, RSA_PUBLIC_KEY } from "../../firmware/crypto/rsa-2048.ts";
import { type Format, integer, matching } from "../../firmware/fields.ts";
import type { Settings } from "../../firmware/settings.ts";
import { AMOUNT_TEXT } from "./encoding.ts";
import { MAX_TAX_CATEGORIES } from "./invoice.ts";
import { MAX_COUNT } from "./ledger.ts";
import { supports, type Version } from "./protocol.ts";

const VERSION_TEXT: Format<Version> = {
  expects: "a version from 2.0.0 on, such as 3.1.1",
  parse(text) {
    if (!/^\d{1,9}\.\d{1,9}\.\d{1,9}$/.test(text)) return undefined;
    const [major, minor, patch] = text.split(".").map(Number);
    return supports([major, minor, patch], "applet") ? [major, minor, patch] : undefined;
  },
};

/** X.509 allows an organisation's name no more. */
const NAME = matching(/^\P{C}{1,64}$/u, "one line of 1 to 64 characters");

export const TIN_TEXT = matching(/^[ -~]{1,20}$/, "1 to 20 printable ASCII characters");

export const PIN_FIELD = {
  summary: "the PIN of both applets",
  format: matching(/^\d{4}$/, "four digits"),
  default: "1234",
  secret: true,
} as const;

export const SETTINGS = {
  ...CARD_SETTINGS,
  version: {
    summary: "the applet's version, which governs the PIN's format, the CRC and the commands",
    format: VERSION_TEXT,
    default: "3.2.5",
  },
  pin: { ...PIN_FIELD, factory: true },
  "amount-limit": {
    summary: "the sum of sales and refunds at which the card locks until an audit",
    format: AMOUNT_TEXT,
    default: "100000000000",
    factory: true,
  },
  "tax-categories": {
    summary: "the highest order id of a tax; past 15, internal data takes 512 bytes",
    format: integer(1, MAX_TAX_CATEGORIES),
    default: "15",
    factory: true,
  },
  "total-counter": {
    summary: "where the total counter starts, for a card near the end of its life",
    format: integer(0, MAX_COUNT),
    default: "0",
    factory: true,
  },
  uid: {
    summary: "the card's name; random if not given",
    format: matching(/^[0-9A-Z]{8}$/, "eight capital letters or digits"),
    optional: true,
    identifying: true,
    factory: true,
  },
  tin: { summary: "the taxpayer's id", format: TIN_TEXT, default: "RS100000000", factory: true },
  "business-name": {
    summary: "the taxpayer's name",
    format: NAME,
    default: "Test Business",
    factory: true,
  },
  "location-name": {
    summary: "the shop's name",
    format: NAME,
    default: "Test Shop",
    factory: true,
  },
  address: { summary: "the shop's street", format: NAME, default: "1 Test Street", factory: true },
  district: {
    summary: "the shop's district",
    format: NAME,
    default: "Test District",
    factory: true,
  },
  "api-url": {
    summary: "the address of TaxCore.API that the certificates name",
    format: matching(/^https:\/\/[!-~]{1,200}$/, "an https URL of at most 208 characters"),
    default: "https://taxcore.invalid",
    factory: true,
  },
  key: {
    summary: "the key that signs invoices; generated if not given",
    format: RSA_PRIVATE_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
  "pki-key": {
    summary: "the PKI applet's key, for TLS; generated if not given",
    format: RSA_PRIVATE_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
  "authority-key": {
    summary: "TaxCore's key; the test authority's if not given",
    format: RSA_PUBLIC_KEY,
    optional: true,
    secret: true,
    factory: true,
  },
} as const satisfies Settings;
