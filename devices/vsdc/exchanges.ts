/** The records of 24.8: which way each kind travels, its tags, and which of them identify one. */

import { dateFormat } from "../../firmware/codec/calendar.ts";
import { type Format, matching } from "../../firmware/fields.ts";
import { COMPACT_TIME, RWANDA_ZONE } from "../sdc/receipt.ts";

export const RECORD_TIME = dateFormat("YYYY-MM-DD hh:mm:ss", RWANDA_ZONE);
export const STAMP_TIME = dateFormat("DDMMYYYYhhmmss", RWANDA_ZONE);
const RECORD_DATE = dateFormat("YYYYMMDD", RWANDA_ZONE);

export const MAX_JOURNAL_LINE = 256;

const TEXT = matching(/^.{1,1000}$/s, "up to 1000 characters");
const JOURNAL: Format<string> = { expects: "text", parse: (text) => text };
const COUNT = matching(/^\d{1,38}$/, "a whole number");
const NUMBER = matching(/^-?\d{1,18}(\.\d{1,6})?$/, "a number such as 96101.70");
const YES_NO = matching(/^[YN]$/, "Y or N");
/** The samples use all three, even for one tag. */
const DATE: Format<number> = {
  expects: "a date as YYYYMMDD, YYYYMMDDhhmmss or YYYY-MM-DD hh:mm:ss",
  parse: (text) => RECORD_DATE.parse(text) ?? COMPACT_TIME.parse(text) ?? RECORD_TIME.parse(text),
};

type Tags = Readonly<Record<string, Format<unknown>>>;

export interface Exchange {
  /** These tags are required. A later record with the same values replaces the earlier. */
  readonly key: readonly string[];
  readonly tags: Tags;
  /** The "target table", where the specification names one. */
  readonly table?: string;
}

const INVOICE = { invId: COUNT, bhfId: TEXT };
const TOTALS = all(
  NUMBER,
  "totTaxablAmtA totTaxablAmtB totTaxablAmtC totTaxablAmtD",
  "totTaxA totTaxB totTaxC totTaxD totTax totAmt",
);
const LINE = {
  ...INVOICE,
  itemSeq: COUNT,
  ...all(TEXT, "itemClsCd itemCd itemNm pkgUnitCd qtyUnitCd taxTyCd"),
  ...all(NUMBER, "pkgQty qty untpc splpc dcRate dcAmt taxablAmt tax totAmt"),
};
const PURCHASE = {
  ...INVOICE,
  ...all(TEXT, "bcncId bcncSdcId regTyCd refId payTyCd invStatusCd cancelTyCd remark regusrId"),
  ...all(DATE, "ocde validDt cancelReqDt refundDt regDt"),
  totNumItem: COUNT,
  totSplpc: NUMBER,
  ...TOTALS,
};
const PURCHASE_LINE = {
  ...LINE,
  ...all(TEXT, "bcncItemClsCd bcncItemCd bcncItemNm regTyCd"),
  expirDt: DATE,
};
const ITEM = {
  ...all(TEXT, "itemCd itemClsCd itemNm itemTyCd itemStd orgplceCd pkgUnitCd qtyUnitCd"),
  ...all(TEXT, "taxTyCd regusrId"),
  regDt: DATE,
  ...all(YES_NO, "useYn useBarcode changeYn useAdiYn"),
};
const IMPORT = { operationCd: TEXT, dclrtDate: DATE, itemSeq: COUNT };

const INVOICE_KEY = Object.keys(INVOICE);
const LINE_KEY = [...INVOICE_KEY, "itemSeq"];
const IMPORT_KEY = Object.keys(IMPORT);

/** From the device to the authority. */
const SENT = {
  SEND_RECEIPT: {
    key: ["sdcId", "totSdcRcptNo"],
    tags: {
      ...INVOICE,
      ...all(TEXT, "sdcId mrcNo bcncId bcncNm bcncPhone refId transTyCd rcptTyCd"),
      ...all(DATE, "validDt regDt"),
      ...all(NUMBER, "taxRateA taxRateB taxRateC taxRateD"),
      ...TOTALS,
      rcptDt: STAMP_TIME,
      ...all(COUNT, "totNumItem sdcRcptNo totSdcRcptNo rptNo"),
      ...all(TEXT, "internalData signature regusrId regusrNm"),
      journal: JOURNAL,
    },
  },
  SEND_RECEIPTITEM: { key: LINE_KEY, tags: { ...LINE, bcncId: TEXT } },
  SEND_PURCHASE: {
    key: INVOICE_KEY,
    tags: { ...PURCHASE, ...all(TEXT, "bcncNm bcncMrcNo"), cancelDt: DATE },
  },
  SEND_PURCHASEITEM: { key: LINE_KEY, tags: { ...PURCHASE_LINE, refId: TEXT } },
  SEND_INVENTORY: {
    key: ["bhfId", "itemCd"],
    tags: { ...all(TEXT, "tin bhfId itemClsCd itemCd"), qty: NUMBER, updDt: DATE },
  },
  SEND_ITEM: {
    key: ["itemCd"],
    tags: {
      ...ITEM,
      ...all(TEXT, "adiInfo rm updusrId"),
      ...all(NUMBER, "initlWhUntpc initlQty avgWhUntpc dfltDlUntpc safetyQty"),
      updDt: DATE,
    },
  },
  SEND_IMPORT_ITEM: {
    key: IMPORT_KEY,
    tags: { ...IMPORT, ...all(TEXT, "approvalStatusCd itemClsCd itemCd remark"), commF: YES_NO },
  },
} satisfies Record<string, Exchange>;

/** From the authority to the device. */
export const RECEIVED = {
  RECV_SYSCODECLS: {
    key: ["codeCls"],
    table: "SYSCODECLS",
    tags: { ...all(TEXT, "codeCls codeClsNm codeClsDc"), useYn: YES_NO },
  },
  RECV_SYSCODE: {
    key: ["codeCls", "code"],
    tags: { ...all(TEXT, "codeCls code codeNm codeDc"), useYn: YES_NO },
  },
  RECV_TAXPAYER: { key: ["tin"], tags: all(TEXT, "tin bizCnd province district sector locDc") },
  RECV_ITEM: { key: ["itemCd"], table: "ITMITEM", tags: ITEM },
  RECV_PURCHASE: { key: INVOICE_KEY, tags: { ...PURCHASE, bcnMrcNo: TEXT, canceledDt: DATE } },
  RECV_PURCHASEITEM: { key: LINE_KEY, tags: PURCHASE_LINE },
  RECV_IMPORT_ITEM: {
    key: IMPORT_KEY,
    tags: {
      ...IMPORT,
      ...all(TEXT, "hsCd itemNm orgplceCd expNatCd qtyUnitCd supplierNm agentNm invCurCd"),
      ...all(NUMBER, "pkgQty qty grossWt netWt invAmtFcx invCurRate"),
    },
  },
} satisfies Record<string, Exchange>;

export type SendCommand = keyof typeof SENT;
export type ReceiveCommand = keyof typeof RECEIVED;
export type RecordCommand = SendCommand | ReceiveCommand;

export const EXCHANGES: Readonly<Record<RecordCommand, Exchange>> = { ...SENT, ...RECEIVED };
export const SEND_COMMANDS = Object.keys(SENT) as readonly SendCommand[];
export const RECEIVE_COMMANDS = Object.keys(RECEIVED) as readonly ReceiveCommand[];

export function isSend(command: string): command is SendCommand {
  return Object.hasOwn(SENT, command);
}

export function isReceive(command: string): command is ReceiveCommand {
  return Object.hasOwn(RECEIVED, command);
}

/** Each of `lists` is names with spaces between them. */
function all(format: Format<unknown>, ...lists: string[]): Tags {
  return Object.fromEntries(lists.join(" ").split(" ").map((name) => [name, format]));
}
