/** The pieces that the shapes of objects and messages are made of. */

import {
  isObject,
  listOf,
  objectOf,
  satisfying,
  type Shape,
  textIn,
} from "../../firmware/codec/shape.ts";
import { type Format, matching } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import { MAX_DIGITS } from "./json.ts";

export const HEX_32: Format<string> = matching(/^[0-9a-f]{64}$/, "64 lower-case hex digits");
export const LABEL: Format<string> = matching(
  /^[ -~]{0,128}$/,
  "at most 128 printable ASCII characters",
);

export const HASH: Shape = textIn(HEX_32);

export const NATURAL: Shape = satisfying(
  `an integer of at most ${MAX_DIGITS} digits, and not negative`,
  (value) => (typeof value === "number" || typeof value === "bigint") && value >= 0,
);

/** An object with these members and no others. */
export function exactly(members: Readonly<Record<string, Shape>>): Shape {
  const shape = objectOf(members);
  return (value, path) => {
    const names = isObject(value) ? Object.keys(value) : [];
    const extra = names.find((name) => !Object.hasOwn(members, name));
    return extra === undefined ? shape(value, path) : `${path} must not have ${quote(extra)}`;
  };
}

/** The same, for an object that says its type. */
export function typed(type: string, members: Readonly<Record<string, Shape>>): Shape {
  return exactly({ type: satisfying(`"${type}"`, (value) => value === type), ...members });
}

/** `expects` puts the range in words. */
export function counted(expects: string, minimum: number, maximum: number, item: Shape): Shape {
  const list = listOf(item);
  return (value, path) =>
    Array.isArray(value) && (value.length < minimum || value.length > maximum)
      ? `${path} must have ${expects}, not ${value.length}`
      : list(value, path);
}
