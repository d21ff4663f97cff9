/** Rules for single strings and numbers. */

import { FDM_ID, MAX_COUNTER } from "../verification-url.ts";
import { all, fault, must, type Rule } from "./rule.ts";

export const MAX_TEXT_LENGTH = 600;
/** Far below where a Float stops telling one ten-thousandth from the next. */
const MAX_MAGNITUDE = 1_000_000_000;
const CHECK_MODULUS = 97;
const GUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** Lengths count code points, so an emoji is one character. */
export function textOf(minimum: number, maximum = minimum): Rule<string> {
  const expected = minimum === maximum ? minimum : `${minimum} to ${maximum}`;
  return all(
    (value) => {
      const length = [...value].length;
      if (length >= minimum && length <= maximum) return undefined;
      return fault(`must have ${expected} characters, not ${length}`);
    },
    must("have no white space at either end", (value) => value === value.trim()),
  );
}

export function between(minimum: number, maximum: number): Rule<number> {
  return must(`be from ${minimum} to ${maximum}`, (value) => value >= minimum && value <= maximum);
}

/**
 * Division is correctly rounded, so the round trip gives the Float back only if it is the one that
 * a decimal with so few places parses to. 1.15 passes, though 1.15 * 100 is not 115.
 */
function multipleOf(scale: number): Rule<number> {
  return must(
    `be a multiple of ${1 / scale}`,
    (value) => Math.round(value * scale) / scale === value,
  );
}

function matching(pattern: RegExp, description: string): Rule<string> {
  return must(`be ${description}`, (value) => pattern.test(value));
}

/** The last two digits check those before them, with any one of `prefixes` put in front. */
function checkDigits(...prefixes: string[]): Rule<string> {
  return (value) => {
    const body = value.slice(0, -2).replace(/\D/g, "");
    const found = value.slice(-2);
    const expected = prefixes.map((prefix) =>
      String(CHECK_MODULUS - Number(prefix + body) % CHECK_MODULUS).padStart(2, "0")
    );
    if (expected.includes(found)) return undefined;
    return fault(`must end in the check digits ${expected.join(" or ")}, not ${found}`);
  };
}

export const text = textOf(1, MAX_TEXT_LENGTH);
export const counter = between(1, MAX_COUNTER);
export const count = between(0, MAX_COUNTER);

export const magnitude = between(-MAX_MAGNITUDE, MAX_MAGNITUDE);
export const amount = all(magnitude, multipleOf(100));
export const fourDecimals = all(magnitude, multipleOf(10_000));
export const percentage = all(between(0, 100), multipleOf(100));

export const guid = matching(GUID, "a GUID in lower case, with hyphens");
export const currency = matching(/^[A-Z]{3}$/, "three upper-case letters");
export const posId = all(textOf(14), matching(/^[A-Z\d]+$/, "upper-case letters and digits"));
export const fdmId = all(textOf(11), matching(FDM_ID, "3 upper-case letters and 8 digits"));

export const vatNo = all(
  textOf(12),
  matching(/^BE[01]\d+$/, "BE and 10 digits, the first 0 or 1"),
  checkDigits(""),
);

export const estNo = all(
  textOf(10),
  matching(/^[2-8]\d+$/, "10 digits, the first from 2 to 8"),
  checkDigits(""),
);

/** The 2 is for those born from 2000 on. The number does not give the century, so either will do. */
export const employeeId = all(textOf(11), matching(/^\d+$/, "11 digits"), checkDigits("", "2"));
