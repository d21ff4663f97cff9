/** Checks that JSON from outside has the shape a protocol asks for, and names the first fault. */

import type { Format } from "../fields.ts";
import { MAX_JSON_DEPTH, parseJson } from "./json.ts";
import { Malformed } from "./malformed.ts";
import { decodeUtf8 } from "./text.ts";

/** Says what is wrong with a value, if anything is. `path` is what to call it. */
export type Shape = (value: unknown, path: string) => string | undefined;

/** `Value` is the type that the caller says the shape guarantees. */
export function readShaped<Value>(
  shape: Shape,
  bytes: Uint8Array,
  name: string,
): Value | Malformed {
  const value = parseJson(decodeUtf8(bytes));
  const fault = value === undefined
    ? `${name} must be JSON, at most ${MAX_JSON_DEPTH} levels deep`
    : shape(value, name);
  return fault === undefined ? value as Value : new Malformed(fault);
}

export function satisfying(expects: string, holds: (value: unknown) => boolean): Shape {
  return (value, path) => holds(value) ? undefined : `${path} must be ${expects}`;
}

export const FLAG = satisfying("true or false", (value) => typeof value === "boolean");

export function textIn({ expects, parse }: Format<unknown>): Shape {
  return satisfying(expects, (value) => typeof value === "string" && parse(value) !== undefined);
}

export function numberIn({ expects, parse }: Format<number>): Shape {
  return satisfying(
    expects,
    (value) => typeof value === "number" && parse(String(value)) !== undefined,
  );
}

export function optional(shape: Shape): Shape {
  return (value, path) => value === undefined ? undefined : shape(value, path);
}

export function listOf(shape: Shape): Shape {
  return (value, path) => {
    if (!Array.isArray(value)) return `${path} must be a list`;
    return firstFault(value.entries(), ([index, item]) => shape(item, `${path}[${index}]`));
  };
}

/** Members that it does not name are let through. */
export function objectOf(members: Readonly<Record<string, Shape>>): Shape {
  return (value, path) => {
    if (!isObject(value)) return `${path} must be an object`;
    const check = ([name, shape]: [string, Shape]) => shape(value[name], `${path}.${name}`);
    return firstFault(Object.entries(members), check);
  };
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function firstFault<Item>(
  items: Iterable<Item>,
  check: (item: Item) => string | undefined,
): string | undefined {
  return Iterator.from(items).map(check).find((fault) => fault !== undefined);
}
