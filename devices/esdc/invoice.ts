/**
 * An invoice as a till asks for it and as it gets it back, which is also how an audit package holds
 * it. Amounts are JSON numbers here, and become whole numbers before any arithmetic.
 */

import type { INVOICE_TYPES, TRANSACTION_TYPES } from "../taxcore-se/invoice.ts";

/** A name's place is its number. */
export const PAYMENT_TYPES = [
  "Other",
  "Cash",
  "Card",
  "Check",
  "WireTransfer",
  "Voucher",
  "MobileMoney",
] as const;

export interface Item {
  readonly gtin?: string;
  readonly name: string;
  readonly quantity: number;
  readonly unitPrice: number;
  readonly labels: readonly string[];
  /** With its taxes. */
  readonly totalAmount: number;
}

export interface Payment {
  readonly amount: number;
  readonly paymentType: typeof PAYMENT_TYPES[number];
}

/** In one spelling, whichever the till used. Times are ISO 8601, in UTC. */
export interface InvoiceRequest {
  readonly dateAndTimeOfIssue?: string;
  readonly cashier?: string;
  readonly buyerId?: string;
  readonly buyerCostCenterId?: string;
  readonly invoiceType: typeof INVOICE_TYPES[number];
  readonly transactionType: typeof TRANSACTION_TYPES[number];
  readonly payment: readonly Payment[];
  /** The till's own number. */
  readonly invoiceNumber?: string;
  readonly referentDocumentNumber?: string;
  readonly referentDocumentDT?: string;
  readonly options: {
    readonly omitQRCodeGen: boolean;
    readonly omitTextualRepresentation: boolean;
  };
  readonly items: readonly Item[];
}

export interface TaxItem {
  readonly categoryType: number;
  readonly label: string;
  readonly amount: number;
  readonly rate: number;
  readonly categoryName: string;
}

/** Without the QR code, which is drawn afresh for each answer to a till. */
export interface InvoiceResult {
  readonly requestedBy: string;
  readonly signedBy: string;
  /** Local time with its offset, to the millisecond that was signed. */
  readonly sdcDateTime: string;
  readonly invoiceCounter: string;
  readonly invoiceCounterExtension: string;
  readonly invoiceNumber: string;
  readonly taxItems: readonly TaxItem[];
  readonly verificationUrl: string;
  readonly journal: string | null;
  readonly messages: string;
  /** In base64, as the signature is. */
  readonly encryptedInternalData: string;
  readonly signature: string;
  readonly totalCounter: number;
  readonly transactionTypeCounter: number;
  readonly totalAmount: number;
  readonly taxGroupRevision: number;
  readonly businessName: string;
  readonly tin: string;
  readonly locationName: string;
  readonly address: string;
  readonly district: string;
  readonly mrc: string;
}

export interface Invoice {
  readonly request: InvoiceRequest;
  readonly result: InvoiceResult;
}

export function refersBack(
  request: Pick<InvoiceRequest, "invoiceType" | "transactionType">,
): boolean {
  return request.invoiceType === "Copy" || request.transactionType === "Refund";
}
