/** 4.3.4: an invoice's amounts. Prices include the tax, which is rounded item by item. */

import { formatDecimal, sum } from "../../firmware/codec/decimal.ts";
import { quote } from "../../firmware/suggest.ts";
import { fromCents, fromFine, MAX_AMOUNT, multiply, taxIn, toCents, toFine } from "./amounts.ts";
import type { DraftItem } from "./draft.ts";
import type { Tax } from "./profile.ts";
import type { Declaration } from "./protocol/messages.ts";
import { Refusal } from "./refusal.ts";

/** No amount is negative here. */
export interface Line {
  readonly item: DraftItem;
  readonly tax: Tax;
  readonly count: number;
  readonly discount: number;
  /** After the discount. */
  readonly amount: number;
  readonly taxAmount: number;
}

type Amounts = Pick<
  Declaration,
  "total-amount" | "tax-amount" | "total-discount" | "items-info" | "tax-info"
>;

export function price(items: readonly DraftItem[], taxes: readonly Tax[]): Line[] | Refusal {
  const lines: Line[] = [];
  let undiscounted = 0;
  for (const [index, item] of items.entries()) {
    const path = `invoice.items-info[${index}]`;
    const tax = taxes.find(({ code }) => code === item["tax-category-code"]);
    if (tax === undefined) return unknownTax(path, item, taxes);
    const count = toFine(item.count ?? 1);
    const full = multiply(toCents(item["unit-price"]), count);
    const discount = toCents(item.discount ?? 0);
    if (discount > full) return invalid(`${path}.discount must be at most ${formatDecimal(full)}`);
    undiscounted += full;
    if (undiscounted > MAX_AMOUNT) return invalid(`the total is over ${formatDecimal(MAX_AMOUNT)}`);
    const amount = full - discount;
    lines.push({ item, tax, count, discount, amount, taxAmount: taxIn(amount, tax.rate) });
  }
  return lines;
}

export function totalOf(lines: readonly Line[], part: "amount" | "taxAmount" | "discount"): number {
  return sum(lines.map((line) => line[part]));
}

/** `sign` is -1 for a credit note. */
export function declareAmounts(lines: readonly Line[], sign: number): Amounts {
  const money = (cents: number): number => fromCents(sign * cents);
  return {
    "tax-amount": money(totalOf(lines, "taxAmount")),
    "total-amount": money(totalOf(lines, "amount")),
    "total-discount": money(totalOf(lines, "discount")),
    "items-info": lines.map(({ item, tax, count, amount, taxAmount, discount }, index) => ({
      no: index + 1,
      "tax-category-code": tax.code,
      "tax-category-name": tax.name,
      name: item.name,
      barcode: item.barcode,
      count: fromFine(count),
      amount: money(amount),
      "tax-amount": money(taxAmount),
      discount: money(discount),
      "unit-price": Number(item["unit-price"]),
      "tax-rate": fromFine(tax.rate),
    })),
    "tax-info": [...new Set(lines.map(({ tax }) => tax))].map((tax) => ({
      "tax-code": tax.code,
      "tax-name": tax.name,
      "tax-rate": fromFine(tax.rate),
      "tax-value": money(totalOf(lines.filter((line) => line.tax === tax), "taxAmount")),
    })),
  };
}

function unknownTax(path: string, item: DraftItem, taxes: readonly Tax[]): Refusal {
  const known = taxes.map(({ code }) => code).join(", ") || "none";
  const reason = `${path} has the tax code ${quote(item["tax-category-code"])}`;
  return new Refusal("UNKNOWN_TAX_CODE", `${reason}; the codes that apply are: ${known}`);
}

function invalid(reason: string): Refusal {
  return new Refusal("INVALID_REQUEST", reason);
}
