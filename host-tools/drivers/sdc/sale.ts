/** A sale as the till knows it, and its arithmetic. Money and percentages are whole hundredths. */

import {
  type LABELS,
  MAX_AMOUNT,
  type ReceiptData,
  type ReceiptType,
  type Transaction,
} from "../../../devices/sdc/receipt.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { UsageError } from "../../../firmware/errors.ts";

export const TAX_LABELS = ["A", "B", "C", "D"] as const;
export const QUANTITY_PLACES = 3;
export const HUNDRED_PERCENT = 100_00;

export interface Item {
  readonly name: string;
  /** What reports and stock know it by, if not by its name. */
  readonly code?: string;
  /** Its main group in reports. */
  readonly category?: string;
  /** Of one unit, with tax included. */
  readonly price: number;
  /** In thousandths. */
  readonly quantity: number;
  readonly tax: typeof TAX_LABELS[number];
  readonly discount?: number;
  /** Rung up and then cancelled, which the receipt must show. */
  readonly void?: boolean;
}

export interface Sale {
  readonly shop: string;
  readonly address: string;
  readonly mrc: string;
  readonly label: typeof LABELS[number];
  readonly number: number;
  /** By the till's clock, in milliseconds since 1970. */
  readonly time: number;
  readonly items: readonly Item[];
  readonly payment: string;
  readonly clientTin?: string;
  readonly clientPhone?: string;
  /** The number of the receipt that a refund is for. */
  readonly original?: number;
}

/** What a till and its SDC must agree on. */
export interface Taxpayer {
  readonly tin: string;
  readonly rates: readonly number[];
}

export function receiptDataOf(sale: Sale, { tin, rates }: Taxpayer): ReceiptData {
  const { label, mrc, clientTin, time, number } = sale;
  const amounts = TAX_LABELS.map((tax) =>
    sum(itemsSold(sale).filter((item) => item.tax === tax).map(discountedAmount))
  );
  if (Math.max(sum(amounts), ...sale.items.map(fullAmount)) > MAX_AMOUNT) {
    throw new UsageError(`a receipt's amounts cannot be over ${formatDecimal(MAX_AMOUNT)}`);
  }
  const taxes = rates.map((rate, group) => share(amounts[group], rate, HUNDRED_PERCENT + rate));
  const [type, transaction] = [label[0] as ReceiptType, label[1] as Transaction];
  return { type, transaction, mrc, tin, clientTin, time, number, rates, amounts, taxes };
}

export function itemsSold({ items }: Sale): Item[] {
  return items.filter((item) => !item.void);
}

export function fullAmount({ price, quantity }: Item): number {
  return share(price, quantity, 10 ** QUANTITY_PLACES);
}

export function discountedAmount(item: Item): number {
  return share(fullAmount(item), HUNDRED_PERCENT - (item.discount ?? 0), HUNDRED_PERCENT);
}

/** `amount * parts / whole`, with a half rounded up. The product may be too large for a number. */
function share(amount: number, parts: number, whole: number): number {
  return Number((2n * BigInt(amount) * BigInt(parts) + BigInt(whole)) / (2n * BigInt(whole)));
}
