/** A record is its tags' values as text. Both ends check one in the same way. */

import { Malformed } from "../../firmware/codec/malformed.ts";
import { quote } from "../../firmware/suggest.ts";
import { EXCHANGES, type RecordCommand } from "./exchanges.ts";

export type Row = Readonly<Record<string, string>>;
/** As a sender gives it: a tag may be in any letter case, and one with no value is left out. */
export type LooseRow = Readonly<Record<string, string | number | null | undefined>>;

const MAX_ROWS = 5000;

/** These say only what the command says already. */
const IGNORED_TAGS = ["table", "actioncd"];

/** Gives all the rows, with their tags spelt as declared, or else the first fault. */
export function checkRows(command: RecordCommand, given: readonly LooseRow[]): Row[] | Malformed {
  if (given.length > MAX_ROWS) return new Malformed(`a message holds at most ${MAX_ROWS} rows`);
  const names = new Map(Object.keys(EXCHANGES[command].tags).map((n) => [n.toLowerCase(), n]));
  const rows: Row[] = [];
  for (const loose of given) {
    const row = checkRow(command, names, loose);
    if (row instanceof Malformed) return new Malformed(`row ${rows.length + 1}: ${row.reason}`);
    rows.push(row);
  }
  return rows;
}

export function keyOf(command: RecordCommand, row: Row): string {
  return JSON.stringify(EXCHANGES[command].key.map((name) => row[name]));
}

/** With every tag, as a till is shown it. */
export function completeRow(command: RecordCommand, row: Row): Row {
  const { table, tags } = EXCHANGES[command];
  const values = Object.keys(tags).map((name) => [name, row[name] ?? ""]);
  return { ...table && { table, actionCd: "ACT" }, ...Object.fromEntries(values) };
}

function checkRow(
  command: RecordCommand,
  names: ReadonlyMap<string, string>,
  loose: LooseRow,
): Row | Malformed {
  const { key, tags } = EXCHANGES[command];
  const row: Record<string, string> = {};
  for (const [tag, value] of Object.entries(loose)) {
    if (IGNORED_TAGS.includes(tag.toLowerCase())) continue;
    const name = names.get(tag.toLowerCase());
    if (name === undefined) return new Malformed(`${command} has no tag ${quote(tag)}`);
    const text = String(value ?? "").trim();
    if (text === "") continue;
    if (tags[name].parse(text) === undefined) {
      return new Malformed(`${name} must be ${tags[name].expects}, not ${quote(text)}`);
    }
    row[name] = text;
  }
  const missing = key.find((name) => row[name] === undefined);
  return missing === undefined ? row : new Malformed(`${missing} is missing`);
}
