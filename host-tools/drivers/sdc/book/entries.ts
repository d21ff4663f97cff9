/** What a till remembers, which is more than its SDC is told. Times are milliseconds since 1970. */

import { LABELS } from "../../../../devices/sdc/receipt.ts";
import { sum } from "../../../../firmware/codec/decimal.ts";
import {
  FLAG,
  listOf,
  numberIn,
  objectOf,
  optional,
  satisfying,
  type Shape,
  textIn,
} from "../../../../firmware/codec/shape.ts";
import { integer } from "../../../../firmware/fields.ts";
import { PRINTABLE } from "../items.ts";
import { type Item, itemsSold, type Sale, TAX_LABELS, type Taxpayer } from "../sale.ts";

interface Bodies {
  /** It is written before the SDC is asked. A sale that gets no further is incomplete. */
  begun: { sale: Sale };
  receipt: { sale: Sale; taxpayer: Taxpayer; totalCounter: number };
  /** Into the drawer, or out of it if negative. */
  cash: { amount: number };
  stock: { code: string; quantity: number };
  "z-report": { time: number };
  "plu-report": { time: number };
}

export type Kind = keyof Bodies;
export type Entry<Of extends Kind = Kind> = { [K in Of]: Readonly<{ kind: K } & Bodies[K]> }[Of];

const WHOLE = numberIn(integer(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER));
const COUNT = numberIn(integer(0, Number.MAX_SAFE_INTEGER));
const TEXT = textIn(PRINTABLE);
const SALE = objectOf({
  shop: TEXT,
  mrc: TEXT,
  label: among(LABELS),
  number: COUNT,
  time: WHOLE,
  payment: TEXT,
  items: listOf(objectOf({
    name: TEXT,
    code: optional(TEXT),
    category: optional(TEXT),
    price: COUNT,
    quantity: COUNT,
    tax: among(TAX_LABELS),
    discount: optional(COUNT),
    void: optional(FLAG),
  })),
});
const RATES: Shape = (value, path) =>
  listOf(COUNT)(value, path) ??
    ((value as unknown[]).length === TAX_LABELS.length ? undefined : `${path} must be four rates`);

const SHAPES: Readonly<Record<Kind, Shape>> = {
  begun: objectOf({ sale: SALE }),
  receipt: objectOf({
    sale: SALE,
    taxpayer: objectOf({ tin: TEXT, rates: RATES }),
    totalCounter: COUNT,
  }),
  cash: objectOf({ amount: WHOLE }),
  stock: objectOf({ code: TEXT, quantity: WHOLE }),
  "z-report": objectOf({ time: WHOLE }),
  "plu-report": objectOf({ time: WHOLE }),
};

export const ENTRY: Shape = (value, path) =>
  objectOf({ kind: among(Object.keys(SHAPES)) })(value, path) ??
    SHAPES[(value as Entry).kind](value, path);

export function only<Of extends Kind>(kind: Of, entries: readonly Entry[]): Entry<Of>[] {
  return entries.filter((entry) => entry.kind === kind) as unknown as Entry<Of>[];
}

/** The entries after the last of that kind. */
export function since(kind: Kind, entries: readonly Entry[]): Entry[] {
  return entries.slice(entries.findLastIndex((entry) => entry.kind === kind) + 1);
}

/** Every attempt at one sale has the same. */
export function identify({ mrc, label, number, time }: Sale): string {
  // A time that is typed again has lost its milliseconds.
  return `${mrc} ${label} ${number} ${Math.floor(time / 1000)}`;
}

export function codeOf({ code, name }: Item): string {
  return code ?? name;
}

/** What leaves the shop with a receipt: nothing unless it is normal, and less for a refund. */
export function direction({ label }: Sale): number {
  return label === "NS" ? 1 : label === "NR" ? -1 : 0;
}

export function quantityOf(code: string, sale: Sale): number {
  const items = itemsSold(sale).filter((item) => codeOf(item) === code);
  return direction(sale) * sum(items.map(({ quantity }) => quantity));
}

/** By item code. An item is counted from its first `stock` entry, so a service never is. */
export function stockAfter(entries: readonly Entry[]): Map<string, number> {
  const stock = new Map<string, number>();
  for (const entry of entries) {
    if (entry.kind === "stock") {
      stock.set(entry.code, (stock.get(entry.code) ?? 0) + entry.quantity);
    }
    if (entry.kind !== "receipt") continue;
    for (const item of itemsSold(entry.sale)) {
      const held = stock.get(codeOf(item));
      if (held !== undefined) stock.set(codeOf(item), held - direction(entry.sale) * item.quantity);
    }
  }
  return stock;
}

function among(choices: readonly unknown[]): Shape {
  return satisfying(`one of ${choices.join(", ")}`, (value) => choices.includes(value));
}
