import { parseJson } from "../../firmware/codec/json.ts";
import { decodeTextFile } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { type Fields, parseFields, type ValuesOf } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";

/** Reads a request's JSON object. No body is an empty object, and null is no value. */
export function parseBody<Declared extends Fields>(
  fields: Declared,
  body: Uint8Array,
): ValuesOf<Declared> {
  const object = parseJson(decodeTextFile(body)?.replace(/^\s*$/, "{}") ?? "");
  if (typeof object !== "object" || object === null || Array.isArray(object)) {
    throw new UsageError("the body must be a JSON object");
  }
  const texts = Object.entries(object).filter(([, value]) => value !== null).map(asText);
  return parseFields("field", fields, Object.fromEntries(texts));
}

function asText([name, value]: [string, unknown]): [string, string] {
  if (typeof value !== "object") return [name, `${value}`];
  throw new UsageError(`field ${quote(name)} cannot be a list or an object`);
}
