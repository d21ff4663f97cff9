/** A stand-in for the fiscal code, whose real algorithm is secret. It takes the same inputs. */

import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { toBigInt } from "../../../firmware/codec/bytes.ts";
import { dateFormat, HOUR, SECOND } from "../../../firmware/codec/calendar.ts";
import { formatDecimal } from "../../../firmware/codec/decimal.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";

/** Mozambique and Zambia keep Central Africa Time all year. */
export const ZONE = 2 * HOUR;
export const LOCAL_TIME = dateFormat("YYYYMMDDhhmmss", ZONE);
const CODE_DIGITS = 20;

export interface FiscalInputs {
  readonly tpin: string;
  readonly code: string;
  readonly number: number;
  /** In seconds since 1970, as `invoicing-time` is. */
  readonly time: number;
  readonly terminalId: string;
  /** In cents, and negative for a credit note. */
  readonly total: number;
}

/** The last 20 decimal digits of an HMAC-SHA-256, keyed with the DER in `secret`. */
export function fiscalCode(inputs: FiscalInputs, secret: string): string {
  const text = inputs.tpin.padStart(18, "0") +
    inputs.code.padStart(12, "0") +
    String(inputs.number).padStart(8, "0") +
    LOCAL_TIME.format(inputs.time * SECOND) +
    inputs.terminalId.padStart(12, "0") +
    formatDecimal(inputs.total).padStart(20, "0");
  const mac = hmac(sha256, Uint8Array.fromBase64(secret), encodeUtf8(text));
  return toBigInt(mac).toString().padStart(CODE_DIGITS, "0").slice(-CODE_DIGITS);
}
