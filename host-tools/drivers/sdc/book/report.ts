/** What all of a till's reports share. */

import { WIRE_TIME } from "../../../../devices/sdc/receipt.ts";
import { formatDecimal, sum } from "../../../../firmware/codec/decimal.ts";
import { Failure } from "../../../../firmware/errors.ts";
import { centred, row } from "../paper.ts";
import { type Entry, only } from "./entries.ts";

const DESIGNATION = "Solderless till";

/** The shop, TIN and machine are those of the newest receipt. */
export function heading(entries: readonly Entry[], title: string, now: number): string[][] {
  const newest = only("receipt", entries).at(-1);
  if (newest === undefined) throw new Failure("the book has no receipt yet; sell with book=FILE");
  const [date, time] = WIRE_TIME.format(now).split(" ");
  return [
    [newest.sale.shop, `TIN: ${newest.taxpayer.tin}`].flatMap(centred),
    [
      ...centred(title),
      ...row(`DATE: ${date}`, `TIME: ${time}`),
      ...row("CIS:", DESIGNATION),
      ...row("MRC:", newest.sale.mrc),
    ],
  ];
}

export function total(amounts: readonly number[]): string {
  const hundredths = sum(amounts);
  if (Number.isSafeInteger(hundredths)) return formatDecimal(hundredths);
  throw new Failure("the book's amounts are too large to add up exactly");
}

/** In the order in which the names first appear. */
export function groupBy<Value>(
  values: readonly Value[],
  nameOf: (value: Value) => string,
): [string, Value[]][] {
  const groups = new Map<string, Value[]>();
  for (const value of values) {
    const name = nameOf(value);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(value);
  }
  return [...groups];
}

export function totalsBy<Value>(
  values: readonly Value[],
  nameOf: (value: Value) => string,
  amountOf: (value: Value) => number,
): Record<string, string> {
  return Object.fromEntries(
    groupBy(values, nameOf).map(([name, group]) => [name, total(group.map(amountOf))]),
  );
}

export function totalRows(prefix: string, totals: Readonly<Record<string, string>>): string[] {
  return Object.entries(totals).flatMap(([name, amount]) => row(`${prefix} ${name}`, amount));
}
