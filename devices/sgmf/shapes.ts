/** The kinds of value in the till's requests and the SGMF's answers. */

import { decimal } from "../../firmware/codec/decimal.ts";
import { satisfying, type Shape, textIn } from "../../firmware/codec/shape.ts";
import { type Format, matching } from "../../firmware/fields.ts";
import { FINE_PLACES, MAX_AMOUNT, ONE } from "./amounts.ts";

/** A JSON number, or a string. */
export function scalarIn({ expects, parse }: Format<unknown>): Shape {
  return satisfying(
    expects,
    (value) => ["string", "number"].includes(typeof value) && parse(String(value)) !== undefined,
  );
}

/** It has no control characters, since it ends up on a printer. */
export function lineOf(minimum: number, maximum: number): Shape {
  const pattern = new RegExp(`^[^\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]{${minimum},${maximum}}$`, "u");
  return textIn(matching(pattern, `one line of ${minimum} to ${maximum} characters`));
}

export function digits(maximum: number): Format<string> {
  return matching(new RegExp(`^\\d{1,${maximum}}$`), `1 to ${maximum} digits`);
}

export const AMOUNT = scalarIn(decimal(0, MAX_AMOUNT));
export const TAX_RATE = scalarIn(decimal(0, ONE, FINE_PLACES));
export const INVOICE_CODE = textIn(digits(12));
export const INVOICE_NUMBER = scalarIn(digits(8));
