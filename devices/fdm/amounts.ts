/** From the Floats that GraphQL carries to whole numbers, on which all arithmetic is done. */

import { sum } from "../../firmware/codec/decimal.ts";
import type { TransactionLine, Vat } from "./inputs.ts";

const CENTS_PER_EURO = 100;

/** Exact for any amount that passed validation. */
export function toCents(euros: number): number {
  return Math.round(euros * CENTS_PER_EURO);
}

/** Gives the Float that prints as those cents. Adding zero turns -0 into 0. */
export function toEuros(cents: number): number {
  return cents / CENTS_PER_EURO + 0;
}

/** Every part of a line that has a price: the main product's, or those of its sub-products. */
export function vatsOf(line: TransactionLine): Vat[] {
  return [line.mainProduct, ...line.subProducts ?? []].flatMap((product) => product.vats);
}

/** In cents, after price changes. */
export function amountOf({ price, priceChanges }: Vat): number {
  return toCents(price) + sum((priceChanges ?? []).map((change) => toCents(change.amount)));
}
