import type { JsonObject } from "../../../bus/net/api.ts";
import { Refusal } from "../../sdc/protocol.ts";
import type { Books } from "../books.ts";
import type { Row } from "../rows.ts";
import {
  type Endpoints,
  ITEM_CLASS,
  ITEM_CODE,
  ITEM_NAME,
  LINE,
  NAME,
  PAYMENT,
  perGroup,
  PROGRESS,
  REMARK,
  type Request,
  SINCE,
  USER_ID,
} from "./endpoint.ts";
import { recordInvoice } from "./initialisation.ts";
import {
  AMOUNT,
  choice,
  DATE,
  fromTags,
  optional,
  required,
  text,
  TIME,
  TIN,
  toTags,
  WHOLE,
} from "./members.ts";
import { listing, type Result, success } from "./result.ts";

const SHARED = {
  spplrTin: optional(TIN, "bcncId"),
  spplrNm: optional(NAME, "bcncNm"),
  spplrInvcNo: optional(WHOLE, "refId"),
  spplrSdcId: optional(text(12), "bcncSdcId"),
  pmtTyCd: optional(PAYMENT, "payTyCd"),
  cfmDt: optional(TIME, "validDt"),
  totItemCnt: required(WHOLE, "totNumItem"),
  ...perGroup("taxblAmt", AMOUNT, "totTaxablAmt"),
  ...perGroup("taxAmt", AMOUNT, "totTax"),
  totTaxblAmt: required(AMOUNT, "totSplpc"),
  totTaxAmt: required(AMOUNT, "totTax"),
  totAmt: required(AMOUNT, "totAmt"),
  remark: optional(REMARK, "remark"),
};
/** As the buyer declares it. */
const PURCHASE = {
  invcNo: required(WHOLE, "invId"),
  regTyCd: optional(choice("M", "A"), "regTyCd"),
  pchsSttsCd: optional(PROGRESS, "invStatusCd"),
  pchsDt: required(DATE, "ocde"),
  cnclReqDt: optional(TIME, "cancelReqDt"),
  cnclDt: optional(TIME, "cancelDt"),
  rfdDt: optional(TIME, "refundDt"),
  regrId: optional(USER_ID, "regusrId"),
  ...SHARED,
};
/** As the supplier declared it. */
const SUPPLIERS_SALE = { ...SHARED, salesDt: optional(DATE, "ocde") };
const PURCHASE_LINE = {
  ...LINE,
  spplrItemClsCd: optional(ITEM_CLASS, "bcncItemClsCd"),
  spplrItemCd: optional(ITEM_CODE, "bcncItemCd"),
  spplrItemNm: optional(ITEM_NAME, "bcncItemNm"),
  itemExprDt: optional(DATE, "expirDt"),
};

export const PURCHASES: Endpoints = {
  "/trnsPurchase/savePurchases": { head: PURCHASE, line: PURCHASE_LINE, serve: savePurchase },
  "/trnsPurchase/selectTrnsPurchaseSales": { head: SINCE, serve: selectPurchases },
};

function savePurchase({ head, lines }: Request, books: Books): Result | Refusal {
  const invoice = { invId: head.invcNo, bhfId: head.bhfId };
  const refusal = books.sendTogether(
    ["SEND_PURCHASE", [{ ...invoice, ...toTags(PURCHASE, head) }]],
    ["SEND_PURCHASEITEM", lines.map((line) => ({ ...invoice, ...toTags(PURCHASE_LINE, line) }))],
  );
  if (refusal) return refusal;
  recordInvoice(books, "purchase", Number(head.invcNo));
  return success();
}

function selectPurchases(_: Request, books: Books): Result | Refusal {
  const [sales, lines] = [books.receive("RECV_PURCHASE"), books.receive("RECV_PURCHASEITEM")];
  if (sales instanceof Refusal) return sales;
  if (lines instanceof Refusal) return lines;
  const linesOf = (sale: Row): Row[] =>
    lines.filter(({ invId, bhfId }) => invId === sale.invId && bhfId === sale.bhfId);
  return listing("saleList", sales.map((sale) => describeSale(sale, linesOf(sale))));
}

function describeSale(sale: Row, lines: readonly Row[]): JsonObject {
  const inOrder = lines.toSorted((one, other) => Number(one.itemSeq) - Number(other.itemSeq));
  const itemList = inOrder.map((line) => fromTags(LINE, line));
  return { ...fromTags(SUPPLIERS_SALE, sale), rcptTyCd: "S", itemList };
}
