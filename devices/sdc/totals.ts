/** The counters (5) and the daily Z report (6), as values: counting a receipt gives new ones. */

import { startOfDay } from "../../firmware/codec/calendar.ts";
import { sum } from "../../firmware/codec/decimal.ts";
import { type Receipt, type ReceiptData, type ReceiptType, RWANDA_ZONE } from "./receipt.ts";

/** Since activation. The amounts include tax, and are those of normal receipts only (5.10). */
export interface Totals {
  readonly receipts: number;
  readonly byType: Readonly<Record<ReceiptType, number>>;
  readonly sales: number;
  readonly salesTax: number;
  readonly refunds: number;
  readonly refundTax: number;
}

export interface Turnover {
  /** For each tax group, with tax included. */
  readonly amounts: readonly number[];
  readonly tax: number;
}

/** One day's receipts of one type. `first` and `last` are values of that type's counter. */
export interface TypeTally {
  readonly first: number;
  readonly last: number;
  readonly sales: Turnover;
  readonly refunds: Turnover;
}

/** One day's receipts. `first` and `last` are values of the total counter. */
export interface DayTally {
  /** The midnight at which the day began. */
  readonly date: number;
  readonly first: number;
  readonly last: number;
  readonly byType: Readonly<Partial<Record<ReceiptType, TypeTally>>>;
}

export interface ZReport extends DayTally {
  readonly number: number;
  /** As they stood at the end of the day. */
  readonly totals: Totals;
}

export const NO_TOTALS: Totals = {
  receipts: 0,
  byType: { N: 0, C: 0, T: 0, P: 0 },
  sales: 0,
  salesTax: 0,
  refunds: 0,
  refundTax: 0,
};

export const NO_TURNOVER: Turnover = { amounts: [0, 0, 0, 0], tax: 0 };

export function addToTotals(totals: Totals, data: ReceiptData): Totals {
  const counted = {
    ...totals,
    receipts: totals.receipts + 1,
    byType: { ...totals.byType, [data.type]: totals.byType[data.type] + 1 },
  };
  if (data.type !== "N") return counted;
  const [amount, tax] = [sum(data.amounts), sum(data.taxes)];
  return data.transaction === "S"
    ? { ...counted, sales: totals.sales + amount, salesTax: totals.salesTax + tax }
    : { ...counted, refunds: totals.refunds + amount, refundTax: totals.refundTax + tax };
}

/** Without a `day`, the receipt opens one. */
export function addToDay(day: DayTally | undefined, { data, stamp }: Receipt): DayTally {
  const before = day?.byType[data.type];
  const { sales = NO_TURNOVER, refunds = NO_TURNOVER } = before ?? {};
  const tally: TypeTally = {
    first: before?.first ?? stamp.typeCounter,
    last: stamp.typeCounter,
    sales: data.transaction === "S" ? addToTurnover(sales, data) : sales,
    refunds: data.transaction === "R" ? addToTurnover(refunds, data) : refunds,
  };
  return {
    date: startOfDay(stamp.time, RWANDA_ZONE),
    first: day?.first ?? stamp.totalCounter,
    last: stamp.totalCounter,
    byType: { ...day?.byType, [data.type]: tally },
  };
}

/** Whether every sum is still small enough to be exact. */
export function isExact(totals: Totals, day: DayTally): boolean {
  return Number.isSafeInteger(totals.sales) && Number.isSafeInteger(totals.refunds) &&
    Object.values(day.byType).every(({ sales, refunds }) =>
      isExactTurnover(sales) && isExactTurnover(refunds)
    );
}

function isExactTurnover({ amounts, tax }: Turnover): boolean {
  return Number.isSafeInteger(sum(amounts)) && Number.isSafeInteger(tax);
}

function addToTurnover({ amounts, tax }: Turnover, data: ReceiptData): Turnover {
  return {
    amounts: amounts.map((amount, group) => amount + data.amounts[group]),
    tax: tax + sum(data.taxes),
  };
}
