/** What the decoder found, as lines for a person. */

import type { Check, Decoded, Field } from "../decode/format.ts";
import { oneLine } from "./terminal.ts";

const OFFSET_COLUMNS = 9;
const NAME_COLUMNS = 24;

export function* describeDecoded(title: string, { fields, checks }: Decoded): Iterable<string> {
  yield `${title}\n`;
  yield* fieldLines(fields, "");
  yield* checks.map(checkLine);
}

function* fieldLines(fields: readonly Field[], indent: string): Iterable<string> {
  for (const { name, offset = "", value = "", meaning, fields: parts = [] } of fields) {
    const content = value === "" || !meaning ? `${value}${meaning ?? ""}` : `${value} (${meaning})`;
    yield line(`${offset}`, indent + name, content);
    yield* fieldLines(parts, `${indent}  `);
  }
}

function checkLine({ name, ok, detail = "" }: Check): string {
  return line(ok === null ? "unchecked" : ok ? "ok" : "FAILED", name, detail);
}

function line(margin: string, name: string, content: string): string {
  const text = `${margin.padStart(OFFSET_COLUMNS)}  ${name.padEnd(NAME_COLUMNS)}  ${content}`;
  return `${oneLine(text).trimEnd()}\n`;
}
