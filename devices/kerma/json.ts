/** JSON with exact integers: the rewards of 181 blocks already add up to more than 2^53. */

import { parseJson } from "../../firmware/codec/json.ts";
import { isObject } from "../../firmware/codec/shape.ts";

export const MAX_DIGITS = 30;
const INTEGER = new RegExp(`^-?\\d{1,${MAX_DIGITS}}$`);
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/**
 * An integer past 2^53 becomes a bigint. The protocol has no other numbers, so they become NaN. Gives
 * undefined for text that is not JSON.
 */
export function parseExactJson(text: string): unknown {
  if (parseJson(text) === undefined) return undefined;
  // Each number goes through the parser as its place in this list, so that no digit is lost.
  const literals: string[] = [];
  const numbered = text.replace(
    STRING_OR_NUMBER,
    (token) => token.startsWith('"') ? token : String(literals.push(token) - 1),
  );
  return JSON.parse(
    numbered,
    (_name, value) => typeof value === "number" ? integerFrom(literals[value]) : value,
  );
}

/** Sorted keys and no spaces. */
export function canonicalJson(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  if (!isObject(value)) return String(value);
  const members = Object.keys(value).sort()
    .map((name) => `${JSON.stringify(name)}:${canonicalJson(value[name])}`);
  return `{${members.join(",")}}`;
}

function integerFrom(literal: string): number | bigint {
  if (!INTEGER.test(literal)) return NaN;
  return Number.isSafeInteger(Number(literal)) ? Number(literal) : BigInt(literal);
}
