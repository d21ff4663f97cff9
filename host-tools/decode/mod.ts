import type { Option } from "../cli/arguments.ts";
import { BITCOIN_FORMATS } from "./bitcoin/mod.ts";
import type { Format, StreamFormat } from "./format.ts";

export interface FormatEntry {
  readonly summary: string;
  readonly options?: Readonly<Record<string, Option>>;
  load(): Promise<Format | StreamFormat>;
}

const owner: Option = {
  value: "ADDRESS",
  summary: "the address that Brabocoin inputs spend from: one for all, or one for each",
  repeatable: true,
};
const secrets: Option = { summary: "show private keys and seeds too" };
const response: Option = { summary: "the APDU comes from the card" };

/** Each loads on demand, so that a format that is named does not wait for another's imports. */
export const FORMATS: Readonly<Record<string, FormatEntry>> = {
  ...BITCOIN_FORMATS,
  "brabocoin-block": {
    summary: "a Brabocoin block",
    options: { owner },
    load: async () => (await import("./brabocoin/block.ts")).format,
  },
  "brabocoin-transaction": {
    summary: "a Brabocoin transaction, signed or not",
    options: { owner },
    load: async () => (await import("./brabocoin/transaction.ts")).format,
  },
  "extended-key": {
    summary: "a BIP-32 key, such as an xpub or an xprv",
    options: { secrets },
    load: async () => (await import("./wallets/extended-key.ts")).format,
  },
  "numeric-backup": {
    summary: "a wallet's backup as 12 to 24 numbers",
    options: {
      secrets,
      passphrase: { value: "TEXT", summary: "the passphrase that goes with a backup" },
    },
    load: async () => (await import("./wallets/numeric-backup.ts")).format,
  },
  "fdm-url": {
    summary: "the verification URL of a Belgian receipt",
    options: {
      signature: { value: "BASE64", summary: "the digitalSignature of a Belgian receipt" },
    },
    load: async () => (await import("./receipts/fdm-url.ts")).format,
  },
  "taxcore-url": {
    summary: "the verification URL of a TaxCore receipt",
    options: {
      key: { value: "FILE", summary: "the certificate or public key of a TaxCore card" },
      tin: { value: "TIN", summary: "that card's taxpayer, if --key is no certificate" },
    },
    load: async () => (await import("./receipts/taxcore-url.ts")).format,
  },
  atr: {
    summary: "a card's answer to reset",
    load: async () => (await import("./links/atr.ts")).format,
  },
  t1: {
    summary: "a block of T=1",
    options: { response },
    load: async () => (await import("./links/t1.ts")).format,
  },
  apdu: {
    summary: "a command to a card, or its response",
    options: { response },
    load: async () => (await import("./links/apdu.ts")).format,
  },
  tlv: {
    summary: "BER-TLV objects",
    load: async () => (await import("./links/tlv.ts")).format,
  },
  hid: {
    summary: "a 64-byte USB HID report",
    load: async () => (await import("./links/hid.ts")).format,
  },
  sdc: {
    summary: "a frame between a till and a Sales Data Controller",
    load: async () => (await import("./links/sdc.ts")).format,
  },
};
