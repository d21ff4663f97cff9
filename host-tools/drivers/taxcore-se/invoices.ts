/** Operations that sign invoices and check them. */

import { AMOUNT_TEXT, formatAmount } from "../../../devices/taxcore-se/encoding.ts";
import {
  INVOICE_TYPES,
  type InvoiceRequest,
  MAX_TAX_CATEGORIES,
  type SignedInvoice,
  TRANSACTION_TYPES,
} from "../../../devices/taxcore-se/invoice.ts";
import { PIN_FIELD, TIN_TEXT } from "../../../devices/taxcore-se/settings.ts";
import {
  decodeVerificationUrl,
  encodeVerificationUrl,
  verifyUrlSignature,
} from "../../../devices/taxcore-se/verification-url.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { RSA_PUBLIC_KEY } from "../../../firmware/crypto/rsa-2048.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { type Format, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation } from "../driver.ts";
import { ElementClient } from "./client.ts";

const VERIFICATION_BASE = "https://taxcore.invalid/v/";

const TAXES: Format<InvoiceRequest["taxes"]> = {
  expects: `up to ${MAX_TAX_CATEGORIES} pairs of an order id and an amount, such as 6:19.8165,4:2`,
  parse(text) {
    const taxes = text.split(",").map((pair) => {
      const [, orderId, digits = ""] = /^(\d{1,2}):(.+)$/.exec(pair.trim()) ?? [];
      const amount = AMOUNT_TEXT.parse(digits);
      return amount === undefined ? undefined : { orderId: Number(orderId), amount };
    });
    const valid = taxes.every((tax) => tax !== undefined);
    return valid && taxes.length <= MAX_TAX_CATEGORIES ? taxes : undefined;
  },
};

export const signInvoice = defineOperation({
  summary: "count an invoice and sign it",
  parameters: {
    amount: { summary: "the total, with taxes", format: AMOUNT_TEXT },
    taxes: { summary: "the tax of each category", format: TAXES, optional: true },
    type: { summary: "the invoice's type", format: oneOf(...INVOICE_TYPES), default: "Normal" },
    transaction: { summary: "its direction", format: oneOf(...TRANSACTION_TYPES), default: "Sale" },
    buyer: { summary: "the buyer's id", format: TIN_TEXT, optional: true },
    pin: PIN_FIELD,
  },
  async run(session, { amount, taxes = [], type, transaction, buyer = "", pin }) {
    const card = await ElementClient.open(session.port);
    const { uid, tin } = await card.identity();
    await card.verifyPin(pin);
    const signed = await card.signInvoice({
      time: BigInt(Math.floor(session.now())),
      tin,
      buyerId: buyer,
      invoiceType: INVOICE_TYPES.indexOf(type),
      transactionType: TRANSACTION_TYPES.indexOf(transaction),
      amount,
      taxes,
    });
    return receiptOf(uid, signed);
  },
});

export const lastInvoice = defineOperation({
  summary: "fetch the invoice that the card signed last",
  parameters: {},
  async run({ port }) {
    const card = await ElementClient.open(port);
    return receiptOf((await card.identity()).uid, await card.lastInvoice());
  },
});

export const verifyUrl = defineOperation({
  summary: "read a verification URL offline, and check its signature if the signer is known",
  parameters: {
    url: { summary: "the address in a receipt's QR code", format: TEXT },
    key: {
      summary: "the key or certificate of another card that signed it",
      format: RSA_PUBLIC_KEY,
      optional: true,
      secret: true,
    },
    tin: { summary: "that card's TIN, which a URL lacks", format: TIN_TEXT, optional: true },
  },
  async run({ port }, { url, key, tin }) {
    if ((key === undefined) !== (tin === undefined)) {
      throw new UsageError("give key and tin together: the signature covers the TIN");
    }
    const data = decodeVerificationUrl(url.trim());
    if (data instanceof Malformed) throw new Failure(data.reason);
    const { requestedBy, signedBy } = data;
    const own = await (await ElementClient.open(port)).identity();
    const signer = key && tin ? { key, tin } : own.uid === signedBy ? own : undefined;
    if (signer && !verifyUrlSignature(signer.key, signer.tin, data)) {
      throw new Failure("the signature does not match the invoice, the key and the TIN");
    }
    const signature = signer ? "valid" : "not checked: another card signed it; give key and tin";
    return { requestedBy, signedBy, ...describeInvoice(data), signature };
  },
});

function receiptOf(uid: string, invoice: SignedInvoice): object {
  const data = { ...invoice, requestedBy: uid, signedBy: uid };
  return {
    ...describeInvoice(invoice),
    internalData: invoice.internalData,
    signature: invoice.signature,
    verificationUrl: encodeVerificationUrl(VERIFICATION_BASE, data),
  };
}

/** A time or a type that is out of range is shown as its number. */
function describeInvoice(invoice: Omit<SignedInvoice, "tin">): object {
  return {
    time: new Date(Number(invoice.time)).toJSON() ?? String(invoice.time),
    type: INVOICE_TYPES[invoice.invoiceType] ?? invoice.invoiceType,
    transaction: TRANSACTION_TYPES[invoice.transactionType] ?? invoice.transactionType,
    buyer: invoice.buyerId,
    amount: formatAmount(invoice.amount),
    transactionTypeCounter: invoice.transactionTypeCounter,
    totalCounter: invoice.totalCounter,
  };
}
