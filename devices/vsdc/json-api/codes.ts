import type { JsonObject } from "../../../bus/net/api.ts";
import { Refusal } from "../../sdc/protocol.ts";
import type { Books } from "../books.ts";
import type { Row } from "../rows.ts";
import { type Endpoints, NAME, REMARK, type Request, SINCE } from "./endpoint.ts";
import { CODE, fromTags, optional, YES_NO } from "./members.ts";
import { listing, type Result } from "./result.ts";

const CLASS = {
  cdClsNm: optional(NAME, "codeClsNm"),
  cdClsDesc: optional(REMARK, "codeClsDc"),
  useYn: optional(YES_NO, "useYn"),
};
const DETAIL = {
  cd: optional(CODE, "code"),
  cdNm: optional(NAME, "codeNm"),
  cdDesc: optional(REMARK, "codeDc"),
  useYn: optional(YES_NO, "useYn"),
};

/** A stand-in, since 24.8 has no exchange for them: a few segments of the UNSPSC. */
const ITEM_CLASSES = Object.entries({
  "3000000000": "Building materials",
  "4400000000": "Office equipment and supplies",
  "5000000000": "Food, drink and tobacco",
  "5100000000": "Medicines",
  "9000000000": "Travel, food and lodging services",
}).map(([itemClsCd, itemClsNm]) => (
  { itemClsCd, itemClsNm, itemClsLvl: 1, taxTyCd: null, mjrTgYn: null, useYn: "Y" }
));

export const CODES: Endpoints = {
  "/code/selectCodes": { head: SINCE, serve: selectCodes },
  "/itemClass/selectItemsClass": { head: SINCE, serve: () => listing("itemClsList", ITEM_CLASSES) },
};

function selectCodes(_: Request, books: Books): Result | Refusal {
  const [classes, codes] = [books.receive("RECV_SYSCODECLS"), books.receive("RECV_SYSCODE")];
  if (classes instanceof Refusal) return classes;
  if (codes instanceof Refusal) return codes;
  return listing("clsList", classes.map((row) => describeClass(row, codes)));
}

function describeClass(row: Row, codes: readonly Row[]): JsonObject {
  const dtlList = codes.filter(({ codeCls }) => codeCls === row.codeCls)
    .map((code, index) => ({ ...fromTags(DETAIL, code), srtOrd: index + 1 }));
  // Class 4 of the XML protocol is class 04 here.
  return { cdCls: row.codeCls.padStart(2, "0"), ...fromTags(CLASS, row), dtlList };
}
