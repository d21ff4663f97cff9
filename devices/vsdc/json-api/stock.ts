import type { Refusal } from "../../sdc/protocol.ts";
import type { Books } from "../books.ts";
import { Table } from "../table.ts";
import {
  type Endpoint,
  type Endpoints,
  ITEM_CODE,
  LINE,
  REMARK,
  type Request,
  SINCE,
} from "./endpoint.ts";
import { SAVED_ITEMS } from "./items.ts";
import {
  AMOUNT,
  BALANCE,
  BRANCH_ID,
  CODE,
  DATE,
  optional,
  required,
  TIME,
  TIN,
  toJson,
  WHOLE,
} from "./members.ts";
import { listing, type Result, success } from "./result.ts";

const MOVEMENT = {
  sarNo: required(WHOLE),
  sarTyCd: required(CODE),
  custTin: optional(TIN),
  custBhfId: optional(BRANCH_ID),
  ocrnDt: required(DATE),
  totItemCnt: required(WHOLE),
  totTaxblAmt: required(AMOUNT),
  totTaxAmt: required(AMOUNT),
  totAmt: required(AMOUNT),
  remark: optional(REMARK),
};
const { dcRt: _rate, dcAmt: discount, ...UNDISCOUNTED_LINE } = LINE;
const MOVEMENT_LINE = { ...UNDISCOUNTED_LINE, totDcAmt: discount, itemExprDt: optional(DATE) };

/** By `sarNo`. They stay in the device, since 24.8 has a record for a balance only. */
const MOVEMENTS = new Table<Request & { readonly savedAt: string }>("stock-movements");

const SAVE_MOVEMENT: Endpoint = { head: MOVEMENT, line: MOVEMENT_LINE, serve: saveMovement };

export const STOCK: Endpoints = {
  "/stock/saveStockItems": SAVE_MOVEMENT,
  // The API's descriptions give both paths.
  "/saveStockItems/saveStockItems": SAVE_MOVEMENT,
  "/stock/selectStockItems": { head: SINCE, serve: selectMovements },
  "/stockMaster/saveStockMaster": {
    head: { itemCd: required(ITEM_CODE), rsdQty: required(BALANCE) },
    serve: saveBalance,
  },
};

function saveMovement(request: Request, { memory }: Books): Result {
  MOVEMENTS.save(memory, request.head.sarNo, { ...request, savedAt: TIME.format(memory.now) });
  return success();
}

function selectMovements({ head: { lastReqDt } }: Request, { memory }: Books): Result {
  const movements = MOVEMENTS.list(memory).filter(({ savedAt }) => savedAt >= lastReqDt)
    .sort((one, other) => Number(one.head.sarNo) - Number(other.head.sarNo))
    .map(({ head, lines }) => ({
      ...toJson(MOVEMENT, head),
      itemList: lines.map((line) => toJson(MOVEMENT_LINE, line)),
    }));
  return listing("stockList", movements);
}

function saveBalance({ head }: Request, books: Books): Result | Refusal {
  const { tin, bhfId, itemCd, rsdQty: qty } = head;
  const itemClsCd = SAVED_ITEMS.find(books.memory, itemCd)?.itemClsCd;
  const updDt = TIME.format(books.memory.now);
  return books.send("SEND_INVENTORY", [{ tin, bhfId, itemClsCd, itemCd, qty, updDt }]) ?? success();
}
