/** The only way to the user's terminal. Text from a device or a file must not drive it. */

import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { failure } from "../system/errors.ts";
import { writeAllSync } from "../system/output-file.ts";

/** Control characters other than the line feed, and those that reorder text. */
const UNSAFE = /[^\P{Cc}\n]|[\u2028-\u202e\u2066-\u2069]/gu;
const BATCH_CHARACTERS = 64 * 1024;

/** The escapes are JSON's, so JSON stays valid. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${formatHexNumber(character.charCodeAt(0), 4)}`);
}

export function oneLine(text: string): string {
  return printable(text).replaceAll("\n", "\\n");
}

export function print(text: string): void {
  printPieces([text, "\n"]);
}

/** Prints output of any length in constant memory. */
export function printPieces(pieces: Iterable<string>): void {
  let batch = "";
  for (const piece of pieces) {
    if ((batch += piece).length < BATCH_CHARACTERS) continue;
    write(Deno.stdout, printable(batch));
    batch = "";
  }
  write(Deno.stdout, printable(batch));
}

export function complain(message: string): void {
  write(Deno.stderr, `solderless: ${oneLine(message)}\n`);
}

/** A line that the next one replaces. Only a terminal gets it. */
export function showStatus(text: string): void {
  if (Deno.stderr.isTerminal()) write(Deno.stderr, `\r\x1b[K${oneLine(text)}`);
}

/** Lines up rows of cells, indented by two. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]?.map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0)
  );
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => `  ${cell.padEnd(widths[column])}`).join("").trimEnd();
  return rows.map(line).join("\n");
}

function write(output: Pick<typeof Deno.stdout, "writeSync">, text: string): void {
  const bytes = encodeUtf8(text);
  try {
    writeAllSync(output, bytes);
  } catch (error) {
    // A reader such as `head` has had all it wants.
    if (!(error instanceof Deno.errors.BrokenPipe)) throw failure("write the output", error);
  }
}
