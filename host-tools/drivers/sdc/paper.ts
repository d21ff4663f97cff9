/** Lines of text for a till's printer. */

import { formatDecimal } from "../../../firmware/codec/decimal.ts";
import { QUANTITY_PLACES } from "./sale.ts";

export const PAPER_COLUMNS = 40;
const RULE = "-".repeat(PAPER_COLUMNS);
/** As many whole words as fit on a line, or else as much as fits of one word. */
const LINE_OF_WORDS = new RegExp(
  `\\S.{0,${PAPER_COLUMNS - 1}}(?=\\s|$)|\\S{${PAPER_COLUMNS}}`,
  "gu",
);

/** Puts a rule between those of the sections that are not empty. */
export function ruled(sections: readonly (readonly string[])[]): string[] {
  return sections.filter((lines) => lines.length > 0).flatMap((lines) => [RULE, ...lines]).slice(1);
}

export function formatQuantity(thousandths: number): string {
  return formatDecimal(thousandths, QUANTITY_PLACES).replace(/0$/, "");
}

export function row(left: string, right: string): string[] {
  if (left.length + right.length >= PAPER_COLUMNS) {
    return [...wrapped(left), right.padStart(PAPER_COLUMNS)];
  }
  return [left + right.padStart(PAPER_COLUMNS - left.length)];
}

export function centred(text = ""): string[] {
  return wrapped(text).map((line) => line.padStart((PAPER_COLUMNS + line.length) >> 1));
}

export function wrapped(text: string): string[] {
  return (text.match(LINE_OF_WORDS) ?? []).map((line) => line.trimEnd());
}
