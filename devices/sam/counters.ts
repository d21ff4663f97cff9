/** The card's counters (sections 4.3.17 to 4.3.35), and what an invoice does to them. */

import { Refusal } from "../../firmware/card/refusal.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import {
  type Amount,
  COUNTER_BYTES,
  decodeAmounts,
  decodeCount,
  encodeAmount,
  encodeCount,
  formatAmount,
  MAX_AMOUNT,
  MAX_COUNT,
  sized,
  splitSized,
} from "./encoding.ts";
import type { Transaction } from "./invoice.ts";
import { SamStatus } from "./protocol.ts";

const COUNTS = ["normal", "sales", "refunds", "lastAudited", "beingAudited"] as const;
export const VALUES = ["salesValue", "refundsValue", "salesTax", "refundsTax"] as const;

/** The integers of COUNTERS. Section 4.3.35 has the total, and the hash in section 3.5.4 has not. */
const LAYOUTS = { definition: ["total", ...COUNTS], example: COUNTS } as const;
export type Layout = keyof typeof LAYOUTS;

/** What the authority gets to see. */
export type ReportedCounters =
  & { readonly total?: number }
  & Readonly<Record<typeof COUNTS[number], number>>
  & Readonly<Record<typeof VALUES[number], Amount>>;

export type Counters =
  & ReportedCounters
  & Readonly<Record<"total" | "training" | "proforma", number>>;

export const NEW_COUNTERS: Counters = Object.freeze({
  total: 0,
  normal: 0,
  training: 0,
  proforma: 0,
  sales: 0,
  refunds: 0,
  lastAudited: 0,
  beingAudited: 0,
  salesValue: 0n,
  refundsValue: 0n,
  salesTax: 0n,
  refundsTax: 0n,
});

/** The counters after `transaction`. Only a normal one moves money. */
export function count(before: Counters, transaction: Transaction): Counters | Refusal {
  const { mode } = transaction;
  const counted = { ...before, total: before.total + 1, [mode]: before[mode] + 1 };
  const after = mode === "normal" ? book(counted, transaction) : counted;
  if (after.salesValue < 0n || after.salesTax < 0n) {
    const sold = `${formatAmount(before.salesValue)} with tax of ${formatAmount(before.salesTax)}`;
    return new Refusal(SamStatus.refundNotAllowed, `the refund exceeds the sales of ${sold}`);
  }
  if (after.total > MAX_COUNT || VALUES.some((name) => after[name] > MAX_AMOUNT)) {
    return new Refusal(SamStatus.overflow, "a counter would pass twelve digits");
  }
  return after;
}

export function encodeCounters(counters: Counters, layout: Layout): Uint8Array {
  const integers = LAYOUTS[layout].map((name) => encodeCount(counters[name]));
  const decimals = VALUES.map((name) => encodeAmount(counters[name]));
  return concatenate([sized(concatenate(integers), 1), sized(concatenate(decimals), 1)]);
}

/** Reads either layout. */
export function decodeCounters(bytes: Uint8Array): ReportedCounters | undefined {
  const [integers, decimals] = splitSized(bytes, 2, 1) ?? [];
  const names = Object.values(LAYOUTS).find(({ length }) =>
    length * COUNTER_BYTES === integers?.length
  );
  if (names === undefined) return undefined;
  const amounts = decodeAmounts(decimals, VALUES.length);
  const entries = [
    ...names.map((name, index) => {
      const offset = index * COUNTER_BYTES;
      return [name, decodeCount(integers.subarray(offset, offset + COUNTER_BYTES))];
    }),
    ...VALUES.map((name, index) => [name, amounts?.[index]]),
  ];
  return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
}

/** With the amounts as decimal text, which JSON can carry. */
export function describeCounters(counters: ReportedCounters): Record<string, number | string> {
  return Object.fromEntries(
    Object.entries(counters).map(([name, value]) => [
      name,
      typeof value === "bigint" ? formatAmount(value) : value,
    ]),
  );
}

function book(counters: Counters, { type, amount, tax }: Transaction): Counters {
  const { sales, salesValue, salesTax, refunds, refundsValue, refundsTax } = counters;
  const changes = type === "sale"
    ? { sales: sales + 1, salesValue: salesValue + amount, salesTax: salesTax + tax }
    : {
      refunds: refunds + 1,
      refundsValue: refundsValue + amount,
      refundsTax: refundsTax + tax,
      salesValue: salesValue - amount,
      salesTax: salesTax - tax,
    };
  return { ...counters, ...changes };
}
