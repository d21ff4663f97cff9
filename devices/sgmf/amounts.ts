/** Money is in cents. Counts, tax rates and conversion rates are in ten-thousandths. */

import { divideRounding } from "../../firmware/codec/decimal.ts";

export const FINE_PLACES = 4;
export const ONE = 10 ** FINE_PLACES;
const CENTS = 100;
/** With 14 digits, an amount survives the trip through a JSON number. */
export const MAX_AMOUNT = 10 ** 14 - 1;

/** A number in a message, where real peers also send it as a string. */
export type Decimal = number | string;

export function toCents(value: Decimal): number {
  return Math.round(Number(value) * CENTS);
}

export function fromCents(cents: number): number {
  return cents / CENTS;
}

export function toFine(value: Decimal): number {
  return Math.round(Number(value) * ONE);
}

export function fromFine(fine: number): number {
  return fine / ONE;
}

/** `cents`, which is not negative, times a count or a rate. */
export function multiply(cents: number, factor: number): number {
  return Number(divideRounding(BigInt(cents) * BigInt(factor), BigInt(ONE)));
}

/** The tax in a price that includes it. */
export function taxIn(cents: number, rate: number): number {
  return Number(divideRounding(BigInt(cents) * BigInt(rate), BigInt(ONE + rate)));
}
