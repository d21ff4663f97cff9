/** The card's data types: BCD numbers (sections 4.3.9 and 4.3.10) and fields behind a length. */

import { concatenate, fromBigInt, viewOf } from "../../firmware/codec/bytes.ts";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import { SHORT_BYTES } from "./protocol.ts";

export const COUNTER_BYTES = 6;
const DIGITS = 2 * COUNTER_BYTES;
export const MAX_COUNT = 10 ** DIGITS - 1;

/** A whole number of the twelfth decimal place. Either side of the point has up to six bytes. */
export type Amount = bigint;
export const MAX_AMOUNT: Amount = 10n ** BigInt(2 * DIGITS) - 1n;

export function encodeCount(count: number): Uint8Array {
  return Uint8Array.fromHex(String(count).padStart(DIGITS, "0"));
}

export function decodeCount(bytes: Uint8Array): number | undefined {
  const digits = bytes.toHex();
  return digits.length === DIGITS && /^\d+$/.test(digits) ? Number(digits) : undefined;
}

export function parseAmount(text: string): Amount | undefined {
  const [, whole, fraction = ""] = /^(\d{1,12})(?:\.(\d{1,12}))?$/.exec(text) ?? [];
  return whole === undefined ? undefined : BigInt(whole + fraction.padEnd(DIGITS, "0"));
}

/** With two decimal places, or as many more as it takes. */
export function formatAmount(amount: Amount): string {
  return formatDecimal(amount, DIGITS).replace(/(\.\d{2,}?)0*$/, "$1");
}

/** A DECIMAL_COUNTER, each part in as few bytes as hold it. */
export function encodeAmount(amount: Amount): Uint8Array {
  const [whole, fraction] = formatAmount(amount).split(".");
  const parts = [
    whole.length % 2 === 0 ? whole : `0${whole}`,
    fraction.length % 2 === 0 ? fraction : `${fraction}0`,
  ];
  return sized(concatenate(parts.map((digits) => sized(Uint8Array.fromHex(digits), 1))), 1);
}

/** Reads exactly `count` DECIMAL_COUNTERs. */
export function decodeAmounts(bytes: Uint8Array, count: number): Amount[] | undefined {
  const amounts = splitSized(bytes, count, 1)?.map((field) => {
    const digits = splitSized(field, 2, 1)?.map((part) => part.toHex() || "0");
    return digits && parseAmount(digits.join("."));
  });
  return amounts?.every((amount) => amount !== undefined) ? amounts : undefined;
}

export function sized(field: Uint8Array, lengthBytes = SHORT_BYTES): Uint8Array {
  return concatenate([fromBigInt(field.length, lengthBytes), field]);
}

export function joinSized(...fields: Uint8Array[]): Uint8Array {
  return concatenate(fields.map((field) => sized(field)));
}

/** Gives undefined unless `bytes` is exactly `count` fields, each behind its length. */
export function splitSized(
  bytes: Uint8Array,
  count: number,
  lengthBytes: 1 | 2 = SHORT_BYTES,
): Uint8Array[] | undefined {
  const fields = [];
  let offset = 0;
  while (fields.length < count && offset + lengthBytes <= bytes.length) {
    const start = offset + lengthBytes;
    offset = start + (lengthBytes === 1 ? bytes[offset] : viewOf(bytes).getUint16(offset));
    fields.push(bytes.slice(start, offset));
  }
  return fields.length === count && offset === bytes.length ? fields : undefined;
}
