import { sha256 } from "@noble/hashes/sha2.js";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import type { Probe } from "../../../firmware/hardware.ts";
import { RECEIPTS } from "../../sdc/journal.ts";
import { Refusal } from "../../sdc/protocol.ts";
import {
  formatReceiptData,
  labelOf,
  type Receipt,
  RECEIPT_TYPES,
  type ReceiptData,
  type ReceiptType,
  type Transaction,
} from "../../sdc/receipt.ts";
import type { Books } from "../books.ts";
import { GROUP_LETTERS } from "../receipt-row.ts";
import type { LooseRow, Row } from "../rows.ts";
import { Table } from "../table.ts";
import {
  type Endpoints,
  LINE,
  NAME,
  PAYMENT,
  perGroup,
  PROGRESS,
  type Request,
  USER_ID,
} from "./endpoint.ts";
import { machineCode, recordInvoice } from "./initialisation.ts";
import {
  AMOUNT,
  choice,
  hundredths,
  optional,
  RATE,
  required,
  text,
  TIME,
  TIN,
  toTags,
  WHOLE,
} from "./members.ts";
import { badParameter, Result, ResultCode, success } from "./result.ts";

/** Those without a tag reach the authority as the signed receipt, or not at all. */
const SALE = {
  invcNo: required(WHOLE),
  orgInvcNo: optional(WHOLE, "refId"),
  custTin: optional(TIN),
  custNm: optional(NAME, "bcncNm"),
  salesTyCd: required(choice(...RECEIPT_TYPES)),
  rcptTyCd: required(choice("S", "R")),
  pmtTyCd: optional(PAYMENT),
  salesSttsCd: optional(PROGRESS),
  cfmDt: required(TIME),
  totItemCnt: required(WHOLE, "totNumItem"),
  ...perGroup("taxblAmt", AMOUNT),
  ...perGroup("taxRt", RATE),
  ...perGroup("taxAmt", AMOUNT),
  totTaxblAmt: required(AMOUNT),
  totTaxAmt: required(AMOUNT),
  totAmt: required(AMOUNT),
  regrId: optional(USER_ID, "regusrId"),
  regrNm: optional(NAME, "regusrNm"),
  "receipt.custMblNo": optional(text(20), "bcncPhone"),
};

interface Invoice {
  readonly totalCounter: number;
  readonly transaction: Transaction;
  /** Tells the same sale sent again from another that has its number. */
  readonly digest: string;
}

/** By receipt type and number, since each type has a series of its own (7.3). */
const INVOICES = new Table<Invoice>("invoices");

export const SALES: Endpoints = {
  "/trnsSales/saveSales": { head: SALE, line: LINE, serve: saveSale },
};

function saveSale(request: Request, books: Books, probe: Probe): Result | Refusal {
  const { head, lines } = request;
  const data = receiptDataOf(head, machineCode(books));
  const fault = checkFigures(request, data) ?? checkOriginal(head, data, books);
  if (fault) return fault;
  const name = `${data.type} ${data.number}`;
  const digest = sha256(encodeUtf8(formatReceiptData(data) + JSON.stringify(lines))).toHex();
  const earlier = INVOICES.find(books.memory, name);
  if (earlier?.digest === digest) {
    probe.note(`invoice ${name} was sent again, and is not counted again`);
    return answer(RECEIPTS.read(books.memory, earlier.totalCounter - 1));
  }
  if (earlier) {
    const reason = `invcNo ${data.number} of type ${data.type} has been signed with other data`;
    return new Result(ResultCode.duplicate, reason);
  }
  const stamp = books.sell(data, toTags(SALE, head), itemRecords(request));
  if (stamp instanceof Refusal) return stamp;
  const { totalCounter } = stamp;
  INVOICES.save(books.memory, name, { totalCounter, transaction: data.transaction, digest });
  recordInvoice(books, data.type, data.number);
  return answer({ data, stamp });
}

function receiptDataOf(head: Row, mrc: string): ReceiptData {
  const figures = (stem: string) => GROUP_LETTERS.map((letter) => hundredths(head[stem + letter]));
  return {
    type: head.salesTyCd as ReceiptType,
    transaction: head.rcptTyCd as Transaction,
    mrc,
    tin: head.tin,
    clientTin: head.custTin,
    time: TIME.parse(head.cfmDt)!,
    number: Number(head.invcNo),
    rates: figures("taxRt"),
    amounts: figures("taxblAmt"),
    taxes: figures("taxAmt"),
  };
}

/** Only the groups' figures are signed, so the rest must agree with them. */
function checkFigures({ head, lines }: Request, data: ReceiptData): Result | undefined {
  if (labelOf(data) === "PR") return badParameter("a pro forma cannot be a refund");
  const check = (name: string, parts: string, amounts: readonly number[]): Result | undefined => {
    const [given, due] = [hundredths(head[name]), sum(amounts)];
    if (given === due) return undefined;
    return badParameter(
      `${name} is ${formatDecimal(given)}, but ${parts} come to ${formatDecimal(due)}`,
    );
  };
  const groupFaults = GROUP_LETTERS.map((letter) => {
    const inGroup = lines.filter(({ taxTyCd }) => taxTyCd === letter);
    const amounts = inGroup.map(({ taxblAmt }) => hundredths(taxblAmt));
    return check(`taxblAmt${letter}`, `the lines of group ${letter}`, amounts);
  });
  return groupFaults.find((fault) => fault !== undefined) ??
    check("totTaxblAmt", "taxblAmtA to D", data.amounts) ??
    check("totTaxAmt", "taxAmtA to D", data.taxes) ??
    check("totAmt", "taxblAmtA to D, which include tax,", data.amounts);
}

/** 7.17. */
function checkOriginal(head: Row, data: ReceiptData, { memory }: Books): Result | undefined {
  if (labelOf(data) !== "NR") return undefined;
  const { orgInvcNo = "0" } = head;
  if (INVOICES.find(memory, `N ${orgInvcNo}`)?.transaction === "S") return undefined;
  const reason = `a refund's orgInvcNo must be that of a normal sale, and ${orgInvcNo} is not`;
  return new Result(ResultCode.outOfOrder, reason);
}

/** The record of 24.8.2 has no receipt type, so any other's lines would replace a normal one's. */
function itemRecords({ head, lines }: Request): LooseRow[] {
  if (head.salesTyCd !== "N") return [];
  const invoice = { invId: head.invcNo, bhfId: head.bhfId, bcncId: head.custTin };
  return lines.map((line) => ({ ...invoice, ...toTags(LINE, line) }));
}

function answer({ data, stamp }: Receipt): Result {
  return success({
    rcptNo: stamp.typeCounter,
    totRcptNo: stamp.totalCounter,
    intrlData: stamp.internalData,
    rcptSign: stamp.signature,
    vsdcRcptPbctDate: TIME.format(stamp.time),
    sdcId: stamp.serial,
    mrcNo: data.mrc,
  });
}
