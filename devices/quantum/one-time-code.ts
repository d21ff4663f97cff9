import { hmac } from "@noble/hashes/hmac.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { fromBigInt, viewOf } from "../../firmware/codec/bytes.ts";

const DIGITS = 6;
const COUNTER_BYTES = 8;
const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

/** HOTP, as in RFC 4226. TOTP is the same with the time step for a counter. */
export function oneTimeCode(key: Uint8Array, counter: number): string {
  const digest = hmac(sha1, key, fromBigInt(counter, COUNTER_BYTES));
  const number = viewOf(digest).getUint32(digest[digest.length - 1] & 0x0f) & 0x7fffffff;
  return String(number % 10 ** DIGITS).padStart(DIGITS, "0");
}

/** Drops bits that are left over. A strict decoder would refuse the specification's own key. */
export function parseBase32(text: string): Uint8Array | undefined {
  const letters = text.replaceAll(" ", "").replace(/={1,6}$/, "");
  if (!/^[a-z2-7]*$/i.test(letters)) return undefined;
  const bits = [...letters.toUpperCase()]
    .map((letter) => BASE32.indexOf(letter).toString(2).padStart(5, "0"))
    .join("");
  return Uint8Array.from(bits.match(/.{8}/g) ?? [], (byte) => parseInt(byte, 2));
}
