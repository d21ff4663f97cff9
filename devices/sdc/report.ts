/**
 * The audit file of section 13. Its XML is `reportHead`, then any receipts and Z reports, then
 * `REPORT_TAIL`. The file is that text under AES-256 in ECB mode, padded as in PKCS #7.
 */

import { formatDecimal, sum } from "../../firmware/codec/decimal.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import { formatXml, type XmlContent } from "../../firmware/codec/xml.ts";
import { ecb } from "./cipher.ts";
import { HARDWARE_VERSION, SOFTWARE_VERSION } from "./protocol.ts";
import {
  AUDIT_DATE,
  AUDIT_TIME,
  COMPACT_TIME,
  RECEIPT_TYPES,
  type ReceiptWithText,
} from "./receipt.ts";
import { NO_TURNOVER, type Totals, type TypeTally, type ZReport } from "./totals.ts";

const BLOCK_BYTES = 16;

export const XML_DECLARATION = '<?xml version="1.0" encoding="ISO-8859-1"?>';
export const REPORT_TAIL = "</report>\n";

/** When each kind of audit last ended, if it ever did. */
export interface AuditTimes {
  readonly local?: number;
  readonly remote?: number;
}

export interface ReportStatus {
  readonly serial: string;
  readonly tin: string;
  readonly lastAudits: AuditTimes;
  readonly audit: "local" | "remote";
  /** A local audit has none. */
  readonly taskId?: string;
}

/** 14.3. */
export function reportFileName(serial: string, time: number): string {
  return `${serial}_${COMPACT_TIME.format(time)}.bin`;
}

export function reportHead({ serial, tin, lastAudits, audit, taskId }: ReportStatus): string {
  const status = {
    "sw_ver": SOFTWARE_VERSION,
    "hw_ver": HARDWARE_VERSION,
    ladt: lastAudits.local === undefined ? "" : AUDIT_TIME.format(lastAudits.local),
    radt: lastAudits.remote === undefined ? "" : AUDIT_TIME.format(lastAudits.remote),
    tid: taskId ?? "",
    tin,
    ssn: serial,
    cmd: audit,
  };
  return `${XML_DECLARATION}\n<report>\n${formatXml({ status })}\n`;
}

export function receiptXml({ data, stamp, text }: ReceiptWithText): string {
  const cisreq = {
    dt: AUDIT_TIME.format(data.time),
    tin: data.tin,
    ctin: data.clientTin,
    mrc: data.mrc,
    rrn: data.number,
    rt: data.type,
    tt: data.transaction,
    ta: formatDecimal(sum(data.amounts)),
    ...numbered("va", data.amounts),
    ...numbered("vt", data.taxes),
    ...numbered("vr", data.rates),
  };
  const sdcres = {
    ssn: stamp.serial,
    dt: AUDIT_TIME.format(stamp.time),
    rt: data.type,
    tt: data.transaction,
    rtcnt: stamp.typeCounter,
    tcnt: stamp.totalCounter,
    sig: stamp.signature || undefined,
    ind: stamp.internalData || undefined,
  };
  return `${formatXml({ rcpt: { cisreq, sdcres, txt: text } })}\n`;
}

export function zReportXml({ date, number, first, last, byType, totals }: ZReport): string {
  const zr = {
    dt: AUDIT_DATE.format(date),
    zrcnt: number,
    tcnt: last - first + 1,
    ocnt: first,
    ccnt: last,
    ...Object.fromEntries(RECEIPT_TYPES.map((type) => [`zrt${type}`, tallyContent(byType[type])])),
    gtotal: totalsContent(totals),
  };
  return `${formatXml({ zr })}\n`;
}

/** Encrypts a whole report, or the last piece of one. */
export function encryptReport(key: Uint8Array, xml: string): Uint8Array {
  return ecb(key).encrypt(encodeLatin1(xml));
}

/** Encrypts a piece that ends between elements, where spaces can fill its last block. */
export function encryptReportPiece(key: Uint8Array, xml: string): Uint8Array {
  const filled = xml.padEnd(Math.ceil(xml.length / BLOCK_BYTES) * BLOCK_BYTES);
  return ecb(key, { disablePadding: true }).encrypt(encodeLatin1(filled));
}

function tallyContent(tally: TypeTally | undefined): XmlContent {
  const { first = 0, last = 0, sales = NO_TURNOVER, refunds = NO_TURNOVER } = tally ?? {};
  return {
    rtcnt: tally === undefined ? 0 : last - first + 1,
    tsa: formatDecimal(sum(sales.amounts)),
    tra: formatDecimal(sum(refunds.amounts)),
    stva: formatDecimal(sales.tax),
    rtva: formatDecimal(refunds.tax),
    rtocnt: first,
    rtccnt: last,
    ...numbered("sva", sales.amounts),
    ...numbered("rva", refunds.amounts),
  };
}

function totalsContent(totals: Totals): XmlContent {
  return {
    tcnt: totals.receipts,
    ...Object.fromEntries(RECEIPT_TYPES.map((type) => [`rt${type}cnt`, totals.byType[type]])),
    tsa: formatDecimal(totals.sales),
    tsvt: formatDecimal(totals.salesTax),
    tra: formatDecimal(totals.refunds),
    trvt: formatDecimal(totals.refundTax),
  };
}

function numbered(prefix: string, values: readonly number[]): XmlContent {
  return Object.fromEntries(
    values.map((value, group) => [`${prefix}${group + 1}`, formatDecimal(value)]),
  );
}
