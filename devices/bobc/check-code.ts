/** The code by which a card's holder can tell what a terminal really charged. */

import { DECIMALS } from "./protocol.ts";

const SIGNIFICANT_DIGITS = 3;
const LETTERS = "ABCDEFGHIJ";
/** A stand-in. It must not be 0, which takes the sign's place in every other exponent. */
const MINUS = 1;

/** Enciphers the total under a key of seven digits: six shifts, then where to fold the result. */
export function checkCode(satoshis: number, key: string): string {
  const shifts = Array.from(key, Number);
  const fold = shifts.pop()!;
  let position = 0;
  return scientific(satoshis).replace(/[\d-]/g, (symbol) => {
    const shifted = ((symbol === "-" ? MINUS : Number(symbol)) + shifts[position++]) % 10;
    return LETTERS[shifted < fold ? shifted : 9 - shifted + fold];
  });
}

/** In bitcoins, as 1.23e-04 or 1.23e001. Further digits are cut off. */
function scientific(satoshis: number): string {
  const digits = String(satoshis);
  const exponent = satoshis === 0 ? 0 : digits.length - 1 - DECIMALS;
  const kept = digits.padEnd(SIGNIFICANT_DIGITS, "0").slice(0, SIGNIFICANT_DIGITS);
  const power = String(Math.abs(exponent)).padStart(2, "0");
  return `${kept[0]}.${kept.slice(1)}e${exponent < 0 ? "-" : "0"}${power}`;
}
