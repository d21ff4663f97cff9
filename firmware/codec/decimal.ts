/** Fixed-point numbers, held as whole numbers of their last place: 18.00 is 1800. */

import type { Format } from "../fields.ts";

export function formatDecimal(value: number | bigint, places = 2, separator = "."): string {
  const digits = String(value < 0 ? -value : value).padStart(places + 1, "0");
  const point = digits.length - places;
  const fraction = places === 0 ? "" : separator + digits.slice(point);
  return `${value < 0 ? "-" : ""}${digits.slice(0, point)}${fraction}`;
}

/** Gives undefined for text that is no decimal, or that could only be held by rounding it. */
export function parseDecimal(text: string, places = 2): number | undefined {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || fraction.length > places) return undefined;
  // Adding zero turns the -0 of "-0.00" into 0.
  const value = Number(whole + fraction.padEnd(places, "0")) + 0;
  return Number.isSafeInteger(value) ? value : undefined;
}

/** The bounds are whole numbers of the last place, as the value is. */
export function decimal(minimum: number, maximum: number, places = 2): Format<number> {
  return {
    expects: `a number from ${formatDecimal(minimum, places)} to ${formatDecimal(maximum, places)}`,
    parse(text) {
      const value = parseDecimal(text, places);
      return value !== undefined && value >= minimum && value <= maximum ? value : undefined;
    },
  };
}

/** Halves go up. Neither number may be negative. */
export function divideRounding(dividend: bigint, divisor: bigint): bigint {
  return (2n * dividend + divisor) / (2n * divisor);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}
