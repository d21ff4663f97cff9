import { UsageError } from "./errors.ts";

const MAX_TYPING_ERRORS = 2;
const MAX_QUOTED_CHARACTERS = 60;

/** Finds what the user named, in any letter case, or fails with the nearest name there is. */
export function chooseName(kind: string, given: string, names: readonly string[]): string {
  const wanted = given.toLowerCase();
  const exact = names.find((name) => name.toLowerCase() === wanted);
  if (exact !== undefined) return exact;
  throw new UsageError(`unknown ${kind} ${quote(given)}; ${advise(wanted, names)}`);
}

/** The entry of `table` that the user named. */
export function choose<Entry>(
  kind: string,
  given: string,
  table: Readonly<Record<string, Entry>>,
): Entry {
  return table[chooseName(kind, given, Object.keys(table))];
}

/** Puts the user's text in a message, cut short and on one line. */
export function quote(text: string): string {
  const tooLong = text.length > MAX_QUOTED_CHARACTERS;
  return JSON.stringify(tooLong ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}...` : text);
}

function advise(wanted: string, names: readonly string[]): string {
  if (names.length === 0) return "there are none";
  const typed = wanted.slice(0, MAX_QUOTED_CHARACTERS);
  const distances = names.map((name) => editDistance(typed, name.toLowerCase()));
  const nearest = Math.min(...distances);
  if (nearest > MAX_TYPING_ERRORS) return `choose from ${names.join(", ")}`;
  return `did you mean ${names.filter((_, index) => distances[index] === nearest).join(" or ")}?`;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replacing = above[column] + (from[row] === to[column] ? 0 : 1);
      current.push(Math.min(replacing, above[column + 1] + 1, current[column] + 1));
    }
    above = current;
  }
  return above[to.length];
}
