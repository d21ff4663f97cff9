/** The PLU report: section 20 of the CIS part, and 21 for a VSDC. */

import { formatDecimal, sum } from "../../../../firmware/codec/decimal.ts";
import { formatQuantity, row, wrapped } from "../paper.ts";
import { discountedAmount, itemsSold, TAX_LABELS } from "../sale.ts";
import { codeOf, direction, type Entry, only, stockAfter } from "./entries.ts";
import { groupBy, total, totalRows, totalsBy } from "./report.ts";

/** One item at one price and rate. Refunds are taken off. */
interface PluItem {
  readonly plu: number;
  readonly code: string;
  readonly name: string;
  readonly price: string;
  readonly tax: string;
  readonly quantity: string;
  readonly amount: string;
  /** Null for an item whose stock is not kept. */
  readonly stock: string | null;
}

export interface PluFigures {
  readonly items: readonly PluItem[];
  readonly categories: Readonly<Record<string, string>>;
  readonly total: string;
}

/** Of the receipts in `period`. PLU numbers and stock come from the whole book. */
export function pluFigures(entries: readonly Entry[], period: readonly Entry[]): PluFigures {
  const stock = stockAfter(entries);
  const codes = new Set(linesIn(entries).map(({ code }) => code));
  const numbers = new Map([...codes].map((code, index) => [code, index + 1]));
  const lines = linesIn(period);
  const items = groupBy(lines, ({ code, price, tax }) => `${price} ${tax} ${code}`)
    .map(([, same]): PluItem => {
      const [{ code, name, price, tax }] = same;
      return {
        plu: numbers.get(code)!,
        code,
        name,
        price: formatDecimal(price),
        tax,
        quantity: formatQuantity(sum(same.map(({ quantity }) => quantity))),
        amount: total(same.map(({ amount }) => amount)),
        stock: stock.has(code) ? formatQuantity(stock.get(code)!) : null,
      };
    });
  const grouped = lines.filter(({ category }) => category !== undefined);
  return {
    items: items.sort((one, other) => one.plu - other.plu),
    categories: totalsBy(grouped, ({ category }) => category!, ({ amount }) => amount),
    total: total(lines.map(({ amount }) => amount)),
  };
}

export function pluSections({ items, categories, total }: PluFigures): string[][] {
  return [items.flatMap(itemLines), [...totalRows("GROUP", categories), ...row("TOTAL", total)]];
}

interface Line {
  readonly code: string;
  readonly name: string;
  readonly category?: string;
  readonly price: number;
  readonly tax: string;
  readonly quantity: number;
  readonly amount: number;
}

function linesIn(entries: readonly Entry[]): Line[] {
  return only("receipt", entries).filter(({ sale }) => direction(sale) !== 0)
    .flatMap(({ sale, taxpayer: { rates } }) =>
      itemsSold(sale).map((item) => ({
        ...item,
        code: codeOf(item),
        tax: `${item.tax}-${formatDecimal(rates[TAX_LABELS.indexOf(item.tax)])}%`,
        quantity: direction(sale) * item.quantity,
        amount: direction(sale) * discountedAmount(item),
      }))
    );
}

function itemLines({ plu, code, name, price, tax, quantity, amount, stock }: PluItem): string[] {
  return [
    ...wrapped(`PLU ${plu}: ${name}`),
    ...code === name ? [] : row("  CODE", code),
    ...row(`  ${price} x ${quantity} ${tax}`, amount),
    ...stock === null ? [] : row("  IN STOCK", stock),
  ];
}
