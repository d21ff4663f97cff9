/** The two proofs printed on a receipt: its signature (11) and the SDC's internal data (10). */

import { hmac } from "@noble/hashes/hmac.js";
import { sha1 } from "@noble/hashes/legacy.js";
import defer * as base from "@scure/base";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { ecb } from "./cipher.ts";
import { COMPACT_TIME, labelOf, type ReceiptData, type Stamp } from "./receipt.ts";

export const KEY_BYTES = 32;
const SIGNATURE_BYTES = 10;
/** Base 32 for one AES block: the last character's two spare bits are zero (10.4). */
const INTERNAL_DATA_TEXT = /^[A-Z2-7]{25}[AEIMQUY4]$/;

/** The three keys of 3.10, under the names of their parameters. */
export interface Keys {
  /** Encrypts the memory and the audit files. */
  readonly key: Uint8Array;
  /** Encrypts the internal data. */
  readonly intkey: Uint8Array;
  /** Signs receipts. */
  readonly shakey: Uint8Array;
}

export type SignedStamp = Pick<Stamp, "serial" | "time" | "typeCounter" | "totalCounter">;

export interface InternalData {
  /** Tax on all normal sales so far, in whole francs. */
  readonly salesTax: number;
  /** Tax on all normal refunds so far, in whole francs. */
  readonly refundTax: number;
  readonly zReports: number;
  readonly totalCounter: number;
}

/** 10.2: big-endian numbers of this many bytes, in this order. */
const INTERNAL_FIELDS = [
  ["salesTax", 5],
  ["refundTax", 5],
  ["zReports", 2],
  ["totalCounter", 4],
] as const;

/** The 241 ASCII characters of 11.3. */
export function signatureInput(data: ReceiptData, stamp: SignedStamp): string {
  const amount = (value: number, width: number) => column(formatDecimal(value, 2, ","), width);
  return [
    COMPACT_TIME.format(data.time),
    column(data.tin, 9),
    column(data.clientTin ?? "", 9),
    column(data.mrc, 11),
    column(data.number, 10),
    ...data.rates.map((rate, group) =>
      amount(rate, 5) + amount(data.amounts[group], 15) + amount(data.taxes[group], 15)
    ),
    labelOf(data),
    column(stamp.serial, 12),
    COMPACT_TIME.format(stamp.time),
    column(stamp.typeCounter, 10),
    column(stamp.totalCounter, 10),
  ].join("");
}

export function signReceipt(shakey: Uint8Array, data: ReceiptData, stamp: SignedStamp): string {
  const hash = hmac(sha1, shakey, encodeUtf8(signatureInput(data, stamp)));
  return base.base32nopad.encode(hash.subarray(0, SIGNATURE_BYTES));
}

export function fitsInternalData(data: InternalData): boolean {
  return INTERNAL_FIELDS.every(([name, bytes]) => data[name] < 256 ** bytes);
}

export function encryptInternalData(intkey: Uint8Array, data: InternalData): string {
  const digits = INTERNAL_FIELDS.map(([name, bytes]) =>
    data[name].toString(16).padStart(2 * bytes, "0")
  );
  const block = Uint8Array.fromHex(digits.join(""));
  return base.base32nopad.encode(ecb(intkey, { disablePadding: true }).encrypt(block));
}

/** Gives undefined for text of the wrong form. A wrong key gives wrong numbers. */
export function decryptInternalData(intkey: Uint8Array, text: string): InternalData | undefined {
  if (!INTERNAL_DATA_TEXT.test(text)) return undefined;
  const block = [...ecb(intkey, { disablePadding: true }).decrypt(base.base32nopad.decode(text))];
  const [salesTax, refundTax, zReports, totalCounter] = INTERNAL_FIELDS.map(([, bytes]) =>
    block.splice(0, bytes).reduce((value, byte) => value * 256 + byte)
  );
  return { salesTax, refundTax, zReports, totalCounter };
}

/** Cuts only an MRC, which may have 12 characters (19.10.1) for a column of 11. */
function column(value: string | number, width: number): string {
  return String(value).padStart(width).slice(-width);
}
