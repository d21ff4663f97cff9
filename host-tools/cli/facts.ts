/** Prints results for a person or as JSON. Lazy lists are printed as they come, never collected. */

import type { Facts } from "../../bus/device.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import { printPieces } from "./terminal.ts";

const INDENT = "  ";

export function printFacts(facts: Facts, json: boolean): void {
  printPieces(json ? jsonLine(facts) : outline(facts, "", ""));
}

export function formatFacts(facts: Facts): string {
  return [...outline(facts, "", "")].join("");
}

function* jsonLine(facts: Facts): Generator<string> {
  yield* jsonPieces(facts);
  yield "\n";
}

function* jsonPieces(value: unknown): Generator<string> {
  if (isScalar(value)) return yield JSON.stringify(plain(value) ?? null);
  const list = isList(value);
  let separator = "";
  yield list ? "[" : "{";
  for (const [name, member] of membersOf(value as object)) {
    yield list ? separator : `${separator}${JSON.stringify(name)}:`;
    yield* jsonPieces(member);
    separator = ",";
  }
  yield list ? "]" : "}";
}

/** An indented outline. `lead` is what goes before the first line, where the rest get `indent`. */
function* outline(value: object, lead: string, indent: string): Generator<string> {
  let empty = true;
  const inner = indent + INDENT;
  for (const [name, member] of membersOf(value)) {
    yield (empty ? lead : indent) + (name === undefined ? "-" : `${name}:`);
    empty = false;
    if (isScalar(member)) yield scalarText(member, inner);
    else yield* outline(member as object, name === undefined ? " " : `\n${inner}`, inner);
  }
  if (empty && indent !== "") yield " none\n";
}

function scalarText(value: unknown, indent: string): string {
  const lines = String(plain(value) ?? "none").trimEnd().split("\n");
  if (lines.length === 1) return ` ${lines[0]}`.trimEnd() + "\n";
  return `\n${lines.map((line) => `${indent}${line}\n`).join("")}`;
}

function* membersOf(value: object): Generator<[name: string | undefined, member: unknown]> {
  if (isList(value)) { for (const item of value) yield [undefined, item]; }
  else yield* Object.entries(value).filter(([, member]) => member !== undefined);
}

function isScalar(value: unknown): boolean {
  return typeof value !== "object" || value === null || value instanceof Uint8Array;
}

function isList(value: unknown): value is Iterable<unknown> {
  return Symbol.iterator in (value as object);
}

function plain(value: unknown): unknown {
  if (value instanceof Uint8Array) return formatHex(value);
  return typeof value === "bigint" ? value.toString() : value;
}
