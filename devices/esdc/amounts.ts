/** Amounts, rates and quantities as whole ten-thousandths, which is how the card counts. */

export const PLACES = 4;
export const ONE = 10n ** BigInt(PLACES);
/** Of an item or an invoice. Up to here, a JSON number holds all four places exactly. */
export const MAX_AMOUNT = 99_999_999_999;

/**
 * For a number from 0 to `MAX_AMOUNT`. It rounds the digits that the till wrote, and not the binary
 * fraction nearest to them, so that 1.00005 goes up.
 */
export function toUnits(value: number): bigint {
  const [digits, exponent] = value.toExponential().split("e");
  return BigInt(Math.round(Number(`${digits}e${Number(exponent) + PLACES}`)));
}

export function fromUnits(units: bigint): number {
  return Number(units) / Number(ONE);
}

export function total(amounts: readonly bigint[]): bigint {
  return amounts.reduce((sum, amount) => sum + amount, 0n);
}
