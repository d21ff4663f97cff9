/** The card's data types, and its short answers. `encode` throws for a value that does not fit. */

import * as packed from "micro-packed";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import type { Format } from "../../firmware/fields.ts";
import { KEY_BYTES, type Version } from "./protocol.ts";

export const UID_BYTES = 8;
export const ID_BYTES = 20;
const AMOUNT_BYTES = 7;
export const EXPONENT_BYTES = 3;

/** Amounts are whole numbers of the fourth decimal place. */
const AMOUNT_PLACES = 4;
export const MAX_AMOUNT = (1n << BigInt(8 * AMOUNT_BYTES)) - 1n;
export const AMOUNT = packed.bigint(AMOUNT_BYTES);

/** The whole range is beyond what a `number` holds exactly. */
export const AMOUNT_TEXT: Format<bigint> = {
  expects: `a number from 0 to ${formatAmount(MAX_AMOUNT)}, with at most four decimals`,
  parse(text) {
    const [, whole, fraction = ""] = /^(\d{1,13})(?:\.(\d{1,4}))?$/.exec(text) ?? [];
    if (whole === undefined) return undefined;
    const amount = BigInt(whole + fraction.padEnd(AMOUNT_PLACES, "0"));
    return amount <= MAX_AMOUNT ? amount : undefined;
  },
};

export function formatAmount(amount: bigint): string {
  return formatDecimal(amount, AMOUNT_PLACES);
}

export const RSA_BLOCK = packed.bytes(KEY_BYTES);
export const UID = packed.apply(packed.bytes(UID_BYTES), {
  encode: (bytes) => decodeLatin1(bytes),
  decode: encodeLatin1,
});

/** A taxpayer's or a buyer's id, with zeros on its left. */
export const ID = packed.apply(packed.bytes(ID_BYTES), {
  encode: (bytes) => decodeLatin1(bytes).replace(/^\0+/, ""),
  decode: (text: string) => encodeLatin1(text.padStart(ID_BYTES, "\0")),
});

/** What Get Secure Element Version gives. */
export const VERSION = packed.apply(packed.tuple([packed.U32BE, packed.U32BE, packed.U32BE]), {
  encode: ([major, minor, patch]): Version => [major, minor, patch],
  decode: ([major, minor, patch]: Version): [number, number, number] => [major, minor, patch],
});

/** What Amount Status gives. */
export const AMOUNT_STATUS = packed.struct({ sum: AMOUNT, limit: AMOUNT });
export type AmountStatus = packed.UnwrapCoder<typeof AMOUNT_STATUS>;

/** What Export TaxCore Public Key gives. */
export const TAXCORE_KEY = packed.struct({
  modulus: RSA_BLOCK,
  exponent: packed.bytes(EXPONENT_BYTES),
});

/** Gives undefined unless `bytes` are exactly one value. */
export function tryDecode<Value>(
  coder: packed.CoderType<Value>,
  bytes: Uint8Array | undefined,
): Value | undefined {
  try {
    return bytes && coder.decode(bytes);
  } catch {
    return undefined;
  }
}
