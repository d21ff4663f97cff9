/** A sale's items as a user writes them in JSON. */

import { MAX_AMOUNT } from "../../../devices/sdc/receipt.ts";
import { decimal } from "../../../firmware/codec/decimal.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { BOOLEAN, type Fields, matching, oneOf, parseFields } from "../../../firmware/fields.ts";
import { HUNDRED_PERCENT, type Item, QUANTITY_PLACES, TAX_LABELS } from "./sale.ts";

const MAX_ITEMS = 1000;
export const MAX_QUANTITY = 999_999_999;

export const PRINTABLE = matching(
  /^[^\p{C}\p{Zl}\p{Zp}]{1,200}$/u,
  "1 to 200 printable characters",
);

const ITEM_FIELDS = {
  name: { summary: "what is sold", format: PRINTABLE },
  code: { summary: "its item code", format: PRINTABLE, optional: true },
  category: { summary: "its main group", format: PRINTABLE, optional: true },
  price: { summary: "of one unit, with tax", format: decimal(0, MAX_AMOUNT) },
  quantity: {
    summary: "how many units",
    format: decimal(1, MAX_QUANTITY, QUANTITY_PLACES),
    default: "1",
  },
  tax: { summary: "the tax group", format: oneOf(...TAX_LABELS), default: "B" },
  discount: { summary: "in percent", format: decimal(0, HUNDRED_PERCENT), default: "0" },
  void: { summary: "whether it was cancelled", format: BOOLEAN, default: "false" },
} as const satisfies Fields;

export const SAMPLE_ITEMS = [
  { name: "Bread", price: 1000, tax: "A" },
  { name: "Coffee beans /kg", price: 9000, quantity: 0.5 },
  { name: "Passion fruit juice", price: 700, quantity: 2 },
];

export function parseItems(json: unknown): Item[] {
  if (!Array.isArray(json) || json.length === 0 || json.length > MAX_ITEMS) {
    throw new UsageError(`items must be a JSON list of 1 to ${MAX_ITEMS} objects`);
  }
  return json.map((item, index) => parseItem(item, `item ${index + 1}`));
}

function parseItem(json: unknown, place: string): Item {
  if (typeof json !== "object" || json === null || Array.isArray(json)) {
    throw new UsageError(`${place} must be an object such as {"name":"Tea","price":500}`);
  }
  const texts = Object.entries(json).filter(([, value]) => value !== null).map(([name, value]) => {
    if (typeof value === "object") throw new UsageError(`${place} cannot hold a list or an object`);
    return [name, String(value)];
  });
  return parseFields(`${place} field`, ITEM_FIELDS, Object.fromEntries(texts));
}
