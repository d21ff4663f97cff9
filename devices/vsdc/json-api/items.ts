import { Refusal } from "../../sdc/protocol.ts";
import type { Books } from "../books.ts";
import { receivedRows } from "../inbox.ts";
import type { Row } from "../rows.ts";
import { Table } from "../table.ts";
import {
  type Endpoints,
  ITEM_CLASS,
  ITEM_CODE,
  ITEM_NAME,
  REMARK,
  type Request,
  SINCE,
  TAX_TYPE,
  USER_ID,
} from "./endpoint.ts";
import {
  AMOUNT,
  CODE,
  DATE,
  fromTags,
  optional,
  QUANTITY,
  required,
  text,
  TIME,
  toJson,
  toTags,
  WHOLE,
  YES_NO,
} from "./members.ts";
import { listing, type Result, success } from "./result.ts";

const ITEM = {
  itemCd: required(ITEM_CODE, "itemCd"),
  itemClsCd: required(ITEM_CLASS, "itemClsCd"),
  itemTyCd: optional(CODE, "itemTyCd"),
  itemNm: required(ITEM_NAME, "itemNm"),
  itemStdNm: optional(ITEM_NAME, "itemStd"),
  orgnNatCd: optional(CODE, "orgplceCd"),
  pkgUnitCd: optional(CODE, "pkgUnitCd"),
  qtyUnitCd: optional(CODE, "qtyUnitCd"),
  taxTyCd: required(TAX_TYPE, "taxTyCd"),
  btchNo: optional(text(10)),
  bcd: optional(ITEM_CODE),
  dftPrc: required(AMOUNT, "dfltDlUntpc"),
  ...Object.fromEntries([1, 2, 3, 4, 5].map((level) => [`grpPrcL${level}`, optional(AMOUNT)])),
  addInfo: optional(text(7), "adiInfo"),
  sftyQty: optional(QUANTITY, "safetyQty"),
  isrcAplcbYn: optional(YES_NO),
  useYn: optional(YES_NO, "useYn"),
  regrId: optional(USER_ID, "regusrId"),
  modrId: optional(USER_ID, "updusrId"),
};

const IMPORT_KEY = {
  taskCd: required(text(50), "operationCd"),
  dclDe: required(DATE, "dclrtDate"),
  itemSeq: required(WHOLE, "itemSeq"),
};
const IMPORT = {
  ...IMPORT_KEY,
  hsCd: optional(text(17), "hsCd"),
  itemNm: optional(ITEM_NAME, "itemNm"),
  orgnNatCd: optional(CODE, "orgplceCd"),
  exptNatCd: optional(CODE, "expNatCd"),
  pkg: optional(QUANTITY, "pkgQty"),
  qty: optional(QUANTITY, "qty"),
  qtyUnitCd: optional(CODE, "qtyUnitCd"),
  totWt: optional(QUANTITY, "grossWt"),
  netWt: optional(QUANTITY, "netWt"),
  spplrNm: optional(ITEM_NAME, "supplierNm"),
  agntNm: optional(ITEM_NAME, "agentNm"),
  invcFcurAmt: optional(AMOUNT, "invAmtFcx"),
  invcFcurCd: optional(CODE, "invCurCd"),
  invcFcurExcrt: optional(AMOUNT, "invCurRate"),
};
const IMPORT_DECISION = {
  ...IMPORT_KEY,
  itemClsCd: required(ITEM_CLASS, "itemClsCd"),
  itemCd: required(ITEM_CODE, "itemCd"),
  imptItemSttsCd: required(CODE, "approvalStatusCd"),
  remark: optional(REMARK, "remark"),
};

/** By `itemCd`. `savedAt` is in the form of `lastReqDt`, so that the two compare as text. */
export const SAVED_ITEMS = new Table<Row>("items");

export const ITEMS: Endpoints = {
  "/items/saveItems": { head: ITEM, serve: saveItem },
  "/items/selectItems": { head: SINCE, serve: selectItems },
  "/imports/selectImportItems": { head: SINCE, serve: selectImports },
  "/imports/updateImportItems": {
    head: IMPORT_DECISION,
    serve: ({ head }, books) =>
      books.send("SEND_IMPORT_ITEM", [toTags(IMPORT_DECISION, head)]) ?? success(),
  },
};

function saveItem({ head }: Request, books: Books): Result | Refusal {
  const savedAt = TIME.format(books.memory.now);
  const refusal = books.send("SEND_ITEM", [{ ...toTags(ITEM, head), updDt: savedAt }]);
  if (refusal) return refusal;
  SAVED_ITEMS.save(books.memory, head.itemCd, { ...head, savedAt });
  return success();
}

/** The device's own items, and those that the authority has from the taxpayer's other tills. */
function selectItems({ head: { tin, lastReqDt } }: Request, { memory }: Books): Result {
  const own = SAVED_ITEMS.list(memory).filter(({ savedAt }) => savedAt >= lastReqDt)
    .map((item) => toJson(ITEM, item));
  const others = receivedRows(memory, "RECV_ITEM")
    .filter(({ itemCd }) => SAVED_ITEMS.find(memory, itemCd) === undefined)
    .map((record) => fromTags(ITEM, record));
  return listing("itemList", [...own, ...others].map((item) => ({ tin, ...item })));
}

function selectImports(_: Request, books: Books): Result | Refusal {
  const records = books.receive("RECV_IMPORT_ITEM");
  if (records instanceof Refusal) return records;
  return listing("itemList", records.map((record) => fromTags(IMPORT, record)));
}
