/** The taxes that an invoice's totals include. */

import { divideRounding } from "../../firmware/codec/decimal.ts";
import { quote } from "../../firmware/suggest.ts";
import { fromUnits, MAX_AMOUNT, ONE, total, toUnits } from "./amounts.ts";
import { Code, type Fault, Refusal, refuse } from "./codes.ts";
import { CategoryType, type TaxCategory, type TaxGroup } from "./configuration.ts";
import type { Item, TaxItem } from "./invoice.ts";
import { MAX_FAULTS } from "./members.ts";

const HUNDRED_PERCENT = 100n * ONE;

interface Tax {
  readonly label: string;
  readonly rate: number;
  readonly category: TaxCategory;
}

type Charge = readonly [tax: Tax, amount: bigint];

export interface Assessment {
  readonly groupId: number;
  readonly amount: bigint;
  /** By label, for the till. */
  readonly taxItems: readonly TaxItem[];
  /** By `orderId`, for the card. */
  readonly categories: ReadonlyMap<number, bigint>;
}

export function assess(items: readonly Item[], group: TaxGroup): Assessment | Refusal {
  const taxes = new Map(
    group.taxCategories.flatMap((category) =>
      category.taxRates.map(({ label, rate }) => [label, { label, rate, category }])
    ),
  );
  const unknown = Iterator.from(unknownLabels(items, taxes)).take(MAX_FAULTS).toArray();
  if (unknown.length > 0) return new Refusal(unknown);
  const amount = total(items.map(({ totalAmount }) => toUnits(totalAmount)));
  if (amount > toUnits(MAX_AMOUNT)) {
    return refuse(Code.outOfRange, `the items come to more than ${MAX_AMOUNT}`, "items");
  }
  const charged = items.map((item) => charge(item, item.labels.map((label) => taxes.get(label)!)));
  if (charged.every((charges) => charges !== undefined)) {
    return { groupId: group.groupId, amount, ...summarise(charged.flat()) };
  }
  const property = `items[${charged.indexOf(undefined)}].totalAmount`;
  return refuse(Code.outOfRange, `${property} is less than the tax on its quantity`, property);
}

function* unknownLabels(items: readonly Item[], taxes: Map<string, Tax>): Generator<Fault> {
  for (const [itemIndex, { labels }] of items.entries()) {
    for (const [index, label] of labels.entries()) {
      if (taxes.has(label)) continue;
      const property = `items[${itemIndex}].labels[${index}]`;
      const reason = `${property} is ${quote(label)}; the labels are ${
        [...taxes.keys()].join(" ")
      }`;
      yield { code: Code.unknownLabel, property, reason };
    }
  }
}

/** Each kind of tax comes off what the kinds before it have left. */
function charge({ totalAmount, quantity }: Item, taxes: readonly Tax[]): Charge[] | undefined {
  const ofType = (type: number): Tax[] => taxes.filter((tax) => tax.category.categoryType === type);
  const charges = ofType(CategoryType.perQuantity)
    .map((tax): Charge => [tax, divideRounding(toUnits(tax.rate) * toUnits(quantity), ONE)]);
  const left = (): bigint => toUnits(totalAmount) - total(charges.map(([, amount]) => amount));
  if (left() < 0n) return undefined;
  charges.push(...percentages(left(), ofType(CategoryType.onTotal)));
  charges.push(...percentages(left(), ofType(CategoryType.onNet)));
  return charges;
}

function percentages(base: bigint, taxes: readonly Tax[]): Charge[] {
  const whole = HUNDRED_PERCENT + total(taxes.map(({ rate }) => toUnits(rate)));
  // Several halves rounded up can leave a base of almost nothing just below it.
  const taxed = base < 0n ? 0n : base;
  return taxes.map((tax) => [tax, divideRounding(taxed * toUnits(tax.rate), whole)]);
}

function summarise(charges: readonly Charge[]): Pick<Assessment, "taxItems" | "categories"> {
  const taxItems = [...addUp(charges, (tax) => tax)].map(([{ label, rate, category }, sum]) => ({
    categoryType: category.categoryType,
    label,
    amount: fromUnits(sum),
    rate,
    categoryName: category.name,
  }));
  return { taxItems, categories: addUp(charges, ({ category }) => category.orderId) };
}

function addUp<Key>(charges: readonly Charge[], keyOf: (tax: Tax) => Key): Map<Key, bigint> {
  const sums = new Map<Key, bigint>();
  for (const [tax, amount] of charges) sums.set(keyOf(tax), (sums.get(keyOf(tax)) ?? 0n) + amount);
  return sums;
}
