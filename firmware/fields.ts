/** Named, typed values that a user gives as text: settings, and the arguments of operations. */

import { parseHex } from "./codec/hex.ts";
import { MAX_JSON_DEPTH, parseJson } from "./codec/json.ts";
import { UsageError } from "./errors.ts";
import { chooseName, quote } from "./suggest.ts";

export interface Format<Value> {
  /** Completes "must be ...". */
  readonly expects: string;
  /** Gives undefined for text that is not in this format. */
  parse(text: string): Value | undefined;
}

export interface Field<Value = unknown> {
  readonly summary: string;
  readonly format: Format<Value>;
  /** As a user would type it. A field with no default is required unless it is `optional`. */
  readonly default?: string;
  readonly optional?: true;
  /** Never repeated in a message. */
  readonly secret?: true;
}

export type Fields = Readonly<Record<string, Field>>;

/** Values as typed, by name. */
export type Texts = Readonly<Record<string, string>>;

export type ValuesOf<Declared extends Fields> = {
  readonly [Name in keyof Declared]:
    | (Declared[Name] extends Field<infer Value> ? Value : never)
    | (Declared[Name] extends { optional: true } ? undefined : never);
};

/** Checks and converts what the user gave. `kind` is their word for a field, such as "setting". */
export function parseFields<Declared extends Fields>(
  kind: string,
  fields: Declared,
  given: Texts,
): ValuesOf<Declared> {
  const texts = withDeclaredNames(kind, fields, given);
  const values = Object.entries(fields).map(([name, field]) => [
    name,
    parseField(`${kind} ${name}`, field, texts[name]),
  ]);
  return Object.fromEntries(values);
}

/** Respells each name as it is declared, and refuses one that is not. */
export function withDeclaredNames(kind: string, fields: Fields, given: Texts): Texts {
  const names = Object.keys(fields);
  return Object.fromEntries(
    Object.entries(given).map(([name, text]) => [chooseName(kind, name, names), text]),
  );
}

export function parseField<Value>(
  label: string,
  field: Field<Value>,
  text = field.default,
): Value | undefined {
  if (text !== undefined) return parseAs(label, field.format, text, field.secret);
  if (field.optional) return undefined;
  throw new UsageError(`${label} is required: give ${field.format.expects}`);
}

export function parseAs<Value>(
  label: string,
  format: Format<Value>,
  text: string,
  secret = false,
): Value {
  const value = format.parse(text);
  if (value !== undefined) return value;
  throw new UsageError(`${label} must be ${format.expects}${secret ? "" : `, not ${quote(text)}`}`);
}

export const TEXT: Format<string> = { expects: "text", parse: (text) => text };

export const BOOLEAN: Format<boolean> = {
  expects: "true or false",
  parse(text) {
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : undefined;
  },
};

export const JSON_VALUE: Format<unknown> = {
  expects: `JSON, at most ${MAX_JSON_DEPTH} levels deep`,
  parse: parseJson,
};

/** A server's address, to which paths are added. */
export const HTTPS_BASE: Format<string> = {
  expects: "an https URL with no query, or nothing",
  parse(text) {
    if (text === "") return text;
    const url = URL.parse(text);
    const plain = url?.protocol === "https:" && url.href === url.origin + url.pathname;
    return plain ? url.href.replace(/\/+$/, "") : undefined;
  },
};

export function matching(pattern: RegExp, expects: string): Format<string> {
  return { expects, parse: (text) => pattern.test(text) ? text : undefined };
}

export function integer(minimum: number, maximum: number): Format<number> {
  return {
    expects: `a whole number from ${minimum} to ${maximum}`,
    parse(text) {
      const value = /^-?\d+$/.test(text) ? Number(text) : NaN;
      return value >= minimum && value <= maximum ? value : undefined;
    },
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Format<Choice> {
  return {
    expects: `one of ${choices.join(", ")}`,
    parse: (text) => choices.find((choice) => choice.toLowerCase() === text.toLowerCase()),
  };
}

export function hexBytes(minimum: number, maximum = minimum): Format<Uint8Array> {
  return {
    expects: `${minimum === maximum ? minimum : `${minimum} to ${maximum}`} bytes in hex`,
    parse(text) {
      const bytes = parseHex(text);
      return bytes && bytes.length >= minimum && bytes.length <= maximum ? bytes : undefined;
    },
  };
}

export function separatedBy<Item>(separator: string, format: Format<Item>): Format<Item[]> {
  return {
    expects: `a list with "${separator}" between items, each ${format.expects}`,
    parse(list) {
      if (list === "") return [];
      const items = list.split(separator).map((item) => format.parse(item.trim()));
      return items.every((item) => item !== undefined) ? items : undefined;
    },
  };
}
