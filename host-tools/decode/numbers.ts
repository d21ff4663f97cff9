import { toBigInt } from "../../firmware/codec/bytes.ts";
import type { Cursor } from "./cursor.ts";

type Explain = (value: number) => string | undefined;

/** Notes a count or a size, high byte first. */
export function readNumber(
  cursor: Cursor,
  name: string,
  length: number,
  explain?: Explain,
): number {
  const value = Number(toBigInt(cursor.take(name, length)));
  cursor.note(name, cursor.offset - length, { value, meaning: explain?.(value) });
  return value;
}

/** Notes a number that is known by its hex, such as a command. */
export function readCode(cursor: Cursor, name: string, length: number, explain?: Explain): number {
  const bytes = cursor.take(name, length);
  const code = Number(toBigInt(bytes));
  cursor.note(name, cursor.offset - length, { value: bytes.toHex(), meaning: explain?.(code) });
  return code;
}

/** As a field's value: a string if a JSON number could not hold it. */
export function exactly(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
