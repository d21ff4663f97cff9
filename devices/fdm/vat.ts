/** The VAT in a sale, worked out once for each label on that label's total. */

import { sum } from "../../firmware/codec/decimal.ts";
import { amountOf, toCents, toEuros, vatsOf } from "./amounts.ts";
import type { Transaction, VatLabel } from "./inputs.ts";

/** Percentages, with two decimals at most. X is outside the scope of VAT, so it has none. */
export type VatRates = Readonly<Record<Exclude<VatLabel, "X">, number>>;

/** Rates that apply from a booking date (YYYY-MM-DD) until a later period starts. */
export interface VatPeriod {
  readonly from: string;
  readonly rates: VatRates;
}

export interface VatCalcItem {
  readonly label: VatLabel;
  readonly rate: number;
  readonly taxableAmount: number;
  readonly vatAmount: number;
  readonly totalAmount: number;
  readonly outOfScope: boolean;
}

export const FACTORY_VAT_RATES: readonly VatPeriod[] = [
  { from: "0000-01-01", rates: { A: 21, B: 12, C: 6, D: 0 } },
];

const LABELS: readonly VatLabel[] = ["A", "B", "C", "D", "X"];
/** 100%, in hundredths of a percent. */
const WHOLE = 10_000n;

/** Gives undefined for a date before every period. The periods may be in any order. */
export function ratesOn(periods: readonly VatPeriod[], bookingDate: string): VatRates | undefined {
  let latest: VatPeriod | undefined;
  for (const period of periods) {
    if (period.from <= bookingDate && period.from >= (latest?.from ?? "")) latest = period;
  }
  return latest?.rates;
}

/** One item for each label in use, in the labels' order. The transaction must be valid. */
export function calculateVat(transaction: Transaction, rates: VatRates): VatCalcItem[] {
  const byLabel = Map.groupBy(transaction.transactionLines.flatMap(vatsOf), (vat) => vat.label);
  return LABELS.flatMap((label) => {
    const vats = byLabel.get(label);
    if (vats === undefined) return [];
    const outOfScope = label === "X";
    const rate = outOfScope ? 0 : rates[label];
    const total = sum(vats.map(amountOf));
    const vat = includedVat(total, rate);
    return {
      label,
      rate,
      taxableAmount: toEuros(total - vat),
      vatAmount: toEuros(vat),
      totalAmount: toEuros(total),
      outOfScope,
    };
  });
}

/** Half a cent rounds away from zero, so that a refund undoes its sale exactly. */
function includedVat(cents: number, percentage: number): number {
  const rate = BigInt(toCents(percentage));
  const gross = WHOLE + rate;
  const vat = (2n * BigInt(Math.abs(cents)) * rate + gross) / (2n * gross);
  return Math.sign(cents) * Number(vat);
}
