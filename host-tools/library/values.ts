import type { Texts } from "../../firmware/fields.ts";
import type { Values } from "./types.ts";

/** Values as a user would have typed them. */
export function textsOf(values: Values = {}): Texts {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, textOf(value)]));
}

function textOf(value: Values[string]): string {
  if (value instanceof Uint8Array) return value.toHex();
  return typeof value === "object" ? JSON.stringify(value) : `${value}`;
}
