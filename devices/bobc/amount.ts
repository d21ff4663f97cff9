/** The "custom float" of section 5.2: a number of satoshis as a mantissa and a power of ten. */

import { MAX_INTEGER } from "./protocol.ts";

export const MAX_SATOSHIS = 21_000_000 * 100_000_000;

export interface Amount {
  readonly mantissa: number;
  readonly exponent: number;
}

export const ZERO: Amount = { mantissa: 0, exponent: 0 };

/** Exact up to `MAX_SATOSHIS`, which is more than any card may be charged. */
export function toSatoshis({ mantissa, exponent }: Amount): number {
  return mantissa * 10 ** exponent;
}

/** Keeps as many digits as fit. By default it rounds half up, as terminals do. */
export function toAmount(satoshis: number, round = Math.round): Amount {
  for (let exponent = 0;; exponent++) {
    const mantissa = round(satoshis / 10 ** exponent);
    if (mantissa <= MAX_INTEGER) return { mantissa, exponent };
  }
}
