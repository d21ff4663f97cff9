/** One table for each kind of JSON object checks it, and turns it into a record of 24.8 and back. */

import { isJsonObject, type JsonObject } from "../../../bus/net/api.ts";
import { dateFormat } from "../../../firmware/codec/calendar.ts";
import { decimal, parseDecimal } from "../../../firmware/codec/decimal.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { type Format, matching } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import {
  COMPACT_TIME,
  MAX_AMOUNT,
  MAX_RATE,
  RECEIPT_NUMBER,
  RWANDA_ZONE,
} from "../../sdc/receipt.ts";
import type { LooseRow, Row } from "../rows.ts";

export interface Kind extends Format<unknown> {
  /** It is written as a JSON number. Either kind is read from a number or from text. */
  readonly numeric?: true;
}

export interface Member {
  readonly kind: Kind;
  readonly required: boolean;
  /** Its name in the authority's record, if that has a place for it. */
  readonly tag?: string;
}

/** A name with a dot in it is a member of a member. */
export type Members = Readonly<Record<string, Member>>;

const QUANTITY_PLACES = 3;

export const WHOLE = numeric(RECEIPT_NUMBER);
export const AMOUNT = numeric(decimal(0, MAX_AMOUNT));
export const RATE = numeric(decimal(0, MAX_RATE));
export const PERCENT = numeric(decimal(0, 100_00));
export const QUANTITY = numeric(decimal(0, MAX_AMOUNT, QUANTITY_PLACES));
export const BALANCE = numeric(decimal(-MAX_AMOUNT, MAX_AMOUNT, QUANTITY_PLACES));
export const TIME = COMPACT_TIME;
export const DATE = dateFormat("YYYYMMDD", RWANDA_ZONE);
export const TIN = matching(/^\d{9}$/, "9 digits");
export const BRANCH_ID = matching(/^\d\d$/, "2 digits");
export const CODE = text(5);
export const YES_NO = choice("Y", "N");

export function required(kind: Kind, tag?: string): Member {
  return { kind, required: true, tag };
}

export function optional(kind: Kind, tag?: string): Member {
  return { kind, required: false, tag };
}

/** Only what XML can carry, since it may go to the authority. */
export function text(most: number): Kind {
  const pattern = new RegExp(`^(?:[^\\p{Cc}\\p{Cs}\\uFFFE\\uFFFF]|[\\t\\r\\n]){1,${most}}$`, "u");
  return matching(pattern, `up to ${most} printable characters`);
}

export function choice(...choices: string[]): Kind {
  return matching(new RegExp(`^(${choices.join("|")})$`), `one of ${choices.join(", ")}`);
}

/** Gives the members' values as text. Null and "" are no value, and other members are passed over. */
export function readMembers(members: Members, json: JsonObject, prefix = ""): Row | Malformed {
  const row: Record<string, string> = {};
  for (const [name, { kind, required }] of Object.entries(members)) {
    const value = name.split(".").reduce<unknown>(memberOf, json) ?? "";
    const fault = (what: string) => new Malformed(`${prefix}${name} ${what}`);
    if (typeof value === "object") return fault(`must be ${kind.expects}, not a list or an object`);
    const given = String(value).trim();
    if (given === "") {
      if (required) return fault(`is missing: give ${kind.expects}`);
    } else if (typeof value === "boolean" || kind.parse(given) === undefined) {
      return fault(`must be ${kind.expects}, not ${quote(given)}`);
    } else {
      row[name] = kind.numeric ? String(Number(given)) : given;
    }
  }
  return row;
}

export function toJson(members: Members, row: LooseRow): JsonObject {
  return Object.fromEntries(
    Object.entries(members).map(([name, { kind }]) => {
      const value = row[name] ?? null;
      return [name, value !== null && kind.numeric ? Number(value) : value];
    }),
  );
}

export function toTags(members: Members, row: Row): LooseRow {
  return Object.fromEntries(tagged(members).map(([name, tag]) => [tag, row[name]]));
}

export function fromTags(members: Members, record: Row): JsonObject {
  const values = tagged(members).map(([name, tag]) => [name, record[tag]]);
  return toJson(members, Object.fromEntries(values));
}

/** Of an amount that has been read. One that was left out is zero. */
export function hundredths(amount = "0"): number {
  return parseDecimal(amount)!;
}

function numeric(format: Format<number>): Kind {
  return { ...format, numeric: true };
}

function memberOf(json: unknown, name: string): unknown {
  return isJsonObject(json) ? json[name] : undefined;
}

function tagged(members: Members): [name: string, tag: string][] {
  return Object.entries(members).flatMap(([name, { tag }]) => tag ? [[name, tag]] : []);
}
