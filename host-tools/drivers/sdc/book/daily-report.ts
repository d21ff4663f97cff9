/** The X and Z reports: sections 17 and 18 of the CIS part, and 18 and 19 for a VSDC. */

import { formatDecimal, sum } from "../../../../firmware/codec/decimal.ts";
import { centred, row } from "../paper.ts";
import {
  discountedAmount,
  fullAmount,
  type Item,
  itemsSold,
  receiptDataOf,
  TAX_LABELS,
} from "../sale.ts";
import { type Entry, identify, only, since } from "./entries.ts";
import { total, totalRows, totalsBy } from "./report.ts";

type Receipts = readonly Entry<"receipt">[];
type Totals = Readonly<Record<string, string>>;

interface Tally {
  readonly receipts: number;
  /** With tax included. */
  readonly total: string;
}

interface Turnover extends Tally {
  readonly categories: Totals;
  /** These two are by tax group and rate, such as "B-18.00%". */
  readonly taxable: Totals;
  readonly taxes: Totals;
  readonly payments: Totals;
}

export interface DailyFigures {
  readonly sales: Turnover;
  readonly refunds: Turnover;
  readonly copies: Tally;
  readonly training: Tally;
  readonly proforma: Tally;
  readonly openingDeposit: string;
  readonly laterDeposits: string;
  readonly withdrawals: string;
  readonly itemsSold: number;
  readonly discounts: string;
  readonly voids: string;
  readonly incompleteSales: number;
}

/** Of all that has happened since the last Z report. */
export function dailyFigures(entries: readonly Entry[]): DailyFigures {
  const day = since("z-report", entries);
  const labelled = (...labels: string[]): Receipts =>
    only("receipt", day).filter(({ sale }) => labels.includes(sale.label));
  const sold = itemsOn(labelled("NS"));
  const voided = labelled("NS").flatMap(({ sale }) => sale.items.filter((item) => item.void));
  return {
    sales: turnover(labelled("NS")),
    refunds: turnover(labelled("NR")),
    copies: tally(labelled("CS", "CR")),
    training: tally(labelled("TS", "TR")),
    proforma: tally(labelled("PS")),
    ...cashFigures(day),
    itemsSold: sold.length,
    discounts: total(sold.map((item) => fullAmount(item) - discountedAmount(item))),
    voids: total(voided.map(discountedAmount)),
    incompleteSales: countIncomplete(day),
  };
}

export function dailySections(figures: DailyFigures): string[][] {
  return [
    turnoverLines("SALES (NS)", figures.sales),
    turnoverLines("REFUNDS (NR)", figures.refunds),
    tallyLines("COPIES (CS, CR)", figures.copies),
    tallyLines("TRAINING (TS, TR)", figures.training),
    tallyLines("PROFORMA (PS)", figures.proforma),
    [
      ...row("OPENING DEPOSIT", figures.openingDeposit),
      ...row("LATER DEPOSITS", figures.laterDeposits),
      ...row("WITHDRAWALS", figures.withdrawals),
      ...row("ITEMS SOLD", `${figures.itemsSold}`),
      ...row("DISCOUNTS", figures.discounts),
      ...row("VOIDS", figures.voids),
      ...row("INCOMPLETE SALES", `${figures.incompleteSales}`),
    ],
  ];
}

function itemsOn(receipts: Receipts): Item[] {
  return receipts.flatMap(({ sale }) => itemsSold(sale));
}

function tally(receipts: Receipts): Tally {
  return { receipts: receipts.length, total: total(itemsOn(receipts).map(discountedAmount)) };
}

/** Tax is added up receipt by receipt, as the SDC does, and not worked out again from the total. */
function turnover(receipts: Receipts): Turnover {
  const groups = receipts.flatMap(({ sale, taxpayer }) => {
    const { rates, amounts, taxes } = receiptDataOf(sale, taxpayer);
    return TAX_LABELS.map((label, group) => (
      { label, rate: rates[group], amount: amounts[group], tax: taxes[group] }
    ));
  }).filter(({ rate, amount }) => rate > 0 || amount > 0)
    .sort((one, other) => one.label.localeCompare(other.label));
  const nameOf = ({ label, rate }: typeof groups[number]) => `${label}-${formatDecimal(rate)}%`;
  const grouped = itemsOn(receipts).filter(({ category }) => category !== undefined);
  return {
    ...tally(receipts),
    categories: totalsBy(grouped, ({ category }) => category!, discountedAmount),
    taxable: totalsBy(groups, nameOf, ({ amount }) => amount),
    taxes: totalsBy(groups, nameOf, ({ tax }) => tax),
    payments: totalsBy(
      receipts,
      ({ sale }) => sale.payment.toUpperCase(),
      ({ sale }) => sum(itemsSold(sale).map(discountedAmount)),
    ),
  };
}

/** The opening deposit is what was put in the drawer before the day's first receipt. */
function cashFigures(
  day: readonly Entry[],
): Pick<DailyFigures, "openingDeposit" | "laterDeposits" | "withdrawals"> {
  const first = day.findIndex(({ kind }) => kind === "receipt");
  const opening = first < 0 ? day.length : first;
  const moved = (entries: readonly Entry[], sign: number): string =>
    total(only("cash", entries).map(({ amount }) => Math.max(0, sign * amount)));
  return {
    openingDeposit: moved(day.slice(0, opening), 1),
    laterDeposits: moved(day.slice(opening), 1),
    withdrawals: moved(day, -1),
  };
}

function countIncomplete(day: readonly Entry[]): number {
  const open = new Set(only("begun", day).map(({ sale }) => identify(sale)));
  for (const { sale } of only("receipt", day)) open.delete(identify(sale));
  return open.size;
}

function tallyLines(title: string, { receipts, total }: Tally): string[] {
  return [...centred(title), ...row("RECEIPTS", `${receipts}`), ...row("TOTAL", total)];
}

function turnoverLines(title: string, figures: Turnover): string[] {
  return [
    ...tallyLines(title, figures),
    ...totalRows("GROUP", figures.categories),
    ...totalRows("TAXABLE", figures.taxable),
    ...totalRows("TAX", figures.taxes),
    ...totalRows("PAID BY", figures.payments),
  ];
}
