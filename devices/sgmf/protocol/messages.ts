/** The business content of the messages, as we write it. Amounts here are decimals, not cents. */

import type { BusId, InvoiceStatus } from "./codes.ts";

export interface Answer {
  readonly code: string;
  readonly desc: string;
}

/** R-R-01. */
export interface Registration {
  readonly license: string;
  readonly "sw_version": string;
  readonly manufacture: string;
  readonly sn?: string;
  readonly model?: string;
}

/** R-A-01. */
export interface Credentials {
  readonly id: string;
  readonly secret: string;
}

/** R-A-02 and INFO-MODI-A. */
export interface FiscalInformation {
  readonly taxpayer: Readonly<Record<"tpin" | "vat" | "name" | "address", string>>;
  readonly "tax-control": TaxControl;
  readonly "tax-types": readonly TaxType[];
  readonly "backup-ip": readonly Readonly<Record<"server-ip" | "server-port", string>>[];
}

/** A limit of 0 is no limit. */
export interface TaxControl {
  readonly "offline-num": number;
  readonly "single-amount": number;
  readonly "monthly-invoice-quantity": number;
  readonly "monthly-credit-note-amount": number;
  readonly "monthly-credit-note-num": number;
  readonly "approved-date": string;
  readonly "approved-mode": string;
  readonly "invoice-holding-quantity": number;
  /** A percentage of the holding quantity. */
  readonly "remain-threshold": number;
}

export interface TaxType {
  readonly "tax-type": string;
  readonly category: readonly TaxCategory[];
}

export interface TaxCategory {
  readonly no: number;
  readonly "tax-code": string;
  readonly "tax-name": string;
  /** A fraction: 0.17 is 17%. */
  readonly "tax-rate": number;
  /** YYYYMMDD. Both days are included. */
  readonly "effective-date": number;
  readonly "expire-date": number;
}

/**
 * An item of INVOICE-APP-A's `invoice`. The server repeats its last range until an invoice from it
 * arrives, in case the answer was lost, so a terminal must ignore a range that it has had.
 */
export type InvoiceRange = Readonly<Record<"code" | "number-begin" | "number-end", string>>;

/** An item of INVOICE-RETURN-R's `turn-items`. */
export type ReturnedRange = Readonly<
  Record<"invoice-code" | "invoice-number-begin" | "invoice-number-end", string>
>;

/** `declaration-info`, in INVOICE-REPORT-R and INVOICE-RETRIEVE-A. */
export interface Declaration {
  readonly "invoice-code": string;
  readonly "invoice-number": string;
  readonly "buyer-tpin"?: string;
  readonly "buyer-vat-acc-name"?: string;
  readonly "buyer-name"?: string;
  readonly "buyer-address"?: string;
  readonly "buyer-tel"?: string;
  readonly "tax-amount": number;
  /** It includes the tax. Like the other amounts, it is negative in a credit note. */
  readonly "total-amount": number;
  readonly "total-discount"?: number;
  readonly "invoice-status": InvoiceStatus;
  readonly "invoice-issuer": string;
  /** In seconds since 1970. */
  readonly "invoicing-time": number;
  readonly "old-invoice-code"?: string;
  readonly "old-invoice-number"?: string;
  readonly "fiscal-code": string;
  readonly memo?: string;
  readonly "sale-type": number;
  readonly "currency-type": string;
  readonly "conversion-rate": number;
  readonly "items-info": readonly DeclaredItem[];
  readonly "tax-info": readonly DeclaredTax[];
}

export interface DeclaredItem {
  readonly no: number;
  readonly "tax-category-code": string;
  readonly "tax-category-name": string;
  readonly name: string;
  readonly barcode?: string;
  readonly count: number;
  readonly amount: number;
  readonly "tax-amount": number;
  readonly discount?: number;
  readonly "unit-price": number;
  readonly "tax-rate": number;
}

export interface DeclaredTax {
  readonly "tax-code": string;
  readonly "tax-name": string;
  readonly "tax-rate": number;
  readonly "tax-value": number;
}

/** MONITOR-A. A locked terminal gets code 608, and the command RECOVER-R once it may go on. */
export interface Orders {
  readonly notice?: string;
  readonly commands: readonly { readonly "cmd-id": number; readonly command: BusId }[];
}

/** SYS-TIME-A: milliseconds since 1970, in a string as in the specification's example. */
export interface ServerTime {
  readonly time: string;
}

/** UPDATE-IP-A. */
export interface ServerAddress {
  readonly ip: string;
  readonly port: string;
}

export const NUMBER_DIGITS = 8;

export function formatInvoiceNumber(number: number): string {
  return String(number).padStart(NUMBER_DIGITS, "0");
}
