/** An invoice as Sign Invoice takes it and gives it back. */

import * as packed from "micro-packed";
import { verifySha1 } from "../../firmware/crypto/rsa-sha1.ts";
import type { RsaPublicKey } from "../../firmware/crypto/rsa.ts";
import { AMOUNT, ID, tryDecode } from "./encoding.ts";
import { KEY_BYTES } from "./protocol.ts";

/** Each is sent as its index. */
export const INVOICE_TYPES = ["Normal", "ProForma", "Copy", "Training", "Advance"] as const;
export const TRANSACTION_TYPES = ["Sale", "Refund"] as const;
export const MAX_TAX_CATEGORIES = 26;
/** Where a request says how many taxes follow. */
export const TAX_COUNT_OFFSET = 57;

const SUMMARY = {
  tin: ID,
  buyerId: ID,
  invoiceType: packed.U8,
  transactionType: packed.U8,
  amount: AMOUNT,
};

/** `time` is in milliseconds since 1970. */
const ECHOED = { time: packed.U64BE, ...SUMMARY };

/** Export Audit Data tells this much of the last invoice, after the internal data. */
export const INVOICE_SUMMARY = packed.struct(SUMMARY);
export const SUMMARY_BYTES = 49;

export const INVOICE_REQUEST = packed.struct({
  ...ECHOED,
  taxes: packed.array(packed.U8, packed.struct({ orderId: packed.U8, amount: AMOUNT })),
});
export type InvoiceRequest = packed.UnwrapCoder<typeof INVOICE_REQUEST>;

/** What the card signs. */
export const COUNTED_INVOICE = packed.struct({
  ...ECHOED,
  transactionTypeCounter: packed.U32BE,
  totalCounter: packed.U32BE,
  internalData: packed.validate(packed.bytes(null), (bytes) => {
    if (bytes.length === KEY_BYTES || bytes.length === 2 * KEY_BYTES) return bytes;
    throw new RangeError("internal data is one or two RSA blocks");
  }),
});
export type CountedInvoice = packed.UnwrapCoder<typeof COUNTED_INVOICE>;

export type SignedInvoice = CountedInvoice & { signature: Uint8Array };

/** Reads what Sign Invoice and Get Last Signed Invoice give, less any CRC. */
export function decodeSignedInvoice(bytes: Uint8Array): SignedInvoice | undefined {
  const counted = tryDecode(COUNTED_INVOICE, bytes.slice(0, -KEY_BYTES));
  return counted && { ...counted, signature: bytes.slice(-KEY_BYTES) };
}

export function verifyInvoice(cardKey: RsaPublicKey, invoice: SignedInvoice): boolean {
  return verifySha1(cardKey, COUNTED_INVOICE.encode(invoice), invoice.signature);
}
