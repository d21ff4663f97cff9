/** Between a caller's values and ours. */

import { formatHex } from "../../firmware/codec/hex.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { Facts, Values } from "./types.ts";

/** Values as a user would have typed them. */
export function textsOf(values: Values = {}): Texts {
  const given = Object.entries(factsOf(values));
  return Object.fromEntries(given.map(([name, value]) => [name, textOf(value)]));
}

/** A copy that JSON can carry, and that shares nothing with the device. */
export function factsOf(record: object): Facts {
  const given = Object.entries(record).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, plain(value)]));
}

function plain(value: unknown): unknown {
  if (typeof value === "bigint") return value.toString();
  if (typeof value !== "object" || value === null) return value ?? null;
  if (value instanceof Uint8Array) return formatHex(value);
  if (value instanceof Date) return value.toJSON();
  return Symbol.iterator in value ? Array.from(value as Iterable<unknown>, plain) : factsOf(value);
}

function textOf(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : `${value}`;
}
