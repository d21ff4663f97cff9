/** What a call takes, and the members that several calls share. */

import { isJsonObject, type JsonObject } from "../../../bus/net/api.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Probe } from "../../../firmware/hardware.ts";
import type { Refusal } from "../../sdc/protocol.ts";
import type { Books } from "../books.ts";
import { GROUP_LETTERS } from "../receipt-row.ts";
import type { Row } from "../rows.ts";
import {
  AMOUNT,
  BRANCH_ID,
  choice,
  CODE,
  type Kind,
  type Members,
  optional,
  PERCENT,
  QUANTITY,
  readMembers,
  required,
  text,
  TIME,
  TIN,
  WHOLE,
} from "./members.ts";
import type { Result } from "./result.ts";

const MAX_LINES = 2000;

export interface Request {
  readonly head: Row;
  /** Its `itemList`. */
  readonly lines: readonly Row[];
}

export interface Endpoint {
  /** Besides `tin` and `bhfId`. */
  readonly head: Members;
  readonly line?: Members;
  /** It is served before the device is activated too. */
  readonly activates?: true;
  serve(request: Request, books: Books, probe: Probe): Result | Refusal;
}

/** By path. */
export type Endpoints = Readonly<Record<string, Endpoint>>;

const OWNER = { tin: required(TIN), bhfId: required(BRANCH_ID) };

export const SINCE = { lastReqDt: required(TIME) };
export const TAX_TYPE = choice(...GROUP_LETTERS);
export const PAYMENT = choice("01", "02", "03", "04", "05", "06", "07");
export const PROGRESS = choice("01", "02", "03", "04", "05", "06");
export const ITEM_CODE = text(20);
export const ITEM_CLASS = text(10);
export const ITEM_NAME = text(200);
export const USER_ID = text(20);
export const NAME = text(60);
export const REMARK = text(400);

export const LINE: Members = {
  itemSeq: required(WHOLE, "itemSeq"),
  itemCd: optional(ITEM_CODE, "itemCd"),
  itemClsCd: optional(ITEM_CLASS, "itemClsCd"),
  itemNm: required(ITEM_NAME, "itemNm"),
  bcd: optional(ITEM_CODE),
  pkgUnitCd: optional(CODE, "pkgUnitCd"),
  pkg: optional(QUANTITY, "pkgQty"),
  qtyUnitCd: optional(CODE, "qtyUnitCd"),
  qty: required(QUANTITY, "qty"),
  prc: required(AMOUNT, "untpc"),
  splyAmt: optional(AMOUNT, "splpc"),
  dcRt: optional(PERCENT, "dcRate"),
  dcAmt: optional(AMOUNT, "dcAmt"),
  taxTyCd: required(TAX_TYPE, "taxTyCd"),
  taxblAmt: required(AMOUNT, "taxablAmt"),
  taxAmt: required(AMOUNT, "tax"),
  totAmt: required(AMOUNT, "totAmt"),
};

export function perGroup(stem: string, kind: Kind, tagStem?: string): Members {
  return Object.fromEntries(
    GROUP_LETTERS.map((letter) => [stem + letter, optional(kind, tagStem && tagStem + letter)]),
  );
}

export function readRequest(endpoint: Endpoint, json: JsonObject): Request | Malformed {
  const head = readMembers({ ...OWNER, ...endpoint.head }, json);
  if (head instanceof Malformed) return head;
  if (endpoint.line === undefined) return { head, lines: [] };
  const lines = readLines(endpoint.line, json.itemList);
  if (lines instanceof Malformed) return lines;
  if (Number(head.totItemCnt) === lines.length) return { head, lines };
  return new Malformed(`totItemCnt is ${head.totItemCnt}, but itemList has ${lines.length}`);
}

function readLines(members: Members, list: unknown): Row[] | Malformed {
  if (!Array.isArray(list) || list.length === 0 || list.length > MAX_LINES) {
    return new Malformed(`itemList must be a list of 1 to ${MAX_LINES} objects`);
  }
  const lines = new Map<string, Row>();
  for (const [index, json] of list.entries()) {
    const place = `itemList[${index}]`;
    if (!isJsonObject(json)) return new Malformed(`${place} must be an object`);
    const line = readMembers(members, json, `${place}.`);
    if (line instanceof Malformed) return line;
    if (lines.has(line.itemSeq)) return new Malformed(`${place} repeats itemSeq ${line.itemSeq}`);
    lines.set(line.itemSeq, line);
  }
  return [...lines.values()];
}
