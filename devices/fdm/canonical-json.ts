/**
 * The form in which an event is signed. It is not RFC 8785: the text is pure ASCII with upper-case
 * escapes, numbers have no exponent, and names sort by code point rather than by UTF-16 unit.
 */

import { formatHexNumber } from "../../firmware/codec/hex.ts";

const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  "\\": "\\\\",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};

/** Without the `u` flag this matches each half of a surrogate pair, as JSON escapes them. */
const ESCAPED = /["\\]|[^ -~]/g;
const PLAIN = /^[ !#-[\]-~]*$/;
const SURROGATE = /[\ud800-\udfff]/;

/** As in `JSON.stringify`, a member that is undefined is left out. One that is null is kept. */
export function canonicalJson(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "number" && Number.isFinite(value)) return withoutExponent(value);
  if (typeof value === "boolean" || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  if (typeof value !== "object") throw new TypeError(`${String(value)} has no form in JSON`);
  return objectText(value as Record<string, unknown>);
}

function objectText(object: Record<string, unknown>): string {
  let members = "";
  for (const name of sortedNames(object)) {
    if (object[name] === undefined) continue;
    members += `${members && ","}${quote(name)}:${canonicalJson(object[name])}`;
  }
  return `{${members}}`;
}

/** Only surrogates upset the built-in order, which is the quicker one. */
function sortedNames(object: object): string[] {
  const names = Object.keys(object);
  return names.sort(SURROGATE.test(names.join("")) ? compareCodePoints : undefined);
}

function quote(text: string): string {
  return `"${PLAIN.test(text) ? text : text.replace(ESCAPED, escapeUnit)}"`;
}

function escapeUnit(unit: string): string {
  return SHORT_ESCAPES[unit] ?? `\\u${formatHexNumber(unit.charCodeAt(0), 4)}`;
}

/** JavaScript prints the fewest digits, but with an exponent below 1e-6 and from 1e21. */
function withoutExponent(value: number): string {
  const text = String(value);
  if (!text.includes("e")) return text;
  const [mantissa, exponent] = text.split("e");
  const sign = value < 0 ? "-" : "";
  const digits = mantissa.replace(/\D/g, "");
  const power = Number(exponent);
  if (power > 0) return sign + digits.padEnd(power + 1, "0");
  return `${sign}0.${"0".repeat(-power - 1)}${digits}`;
}

function compareCodePoints(first: string, second: string): number {
  for (let index = 0; index < first.length && index < second.length; index++) {
    const difference = first.codePointAt(index)! - second.codePointAt(index)!;
    if (difference !== 0) return difference;
  }
  return first.length - second.length;
}
