/** Opens the audit file of section 13. */

import { ecb } from "@noble/ciphers/aes.js";
import { Buffer } from "node:buffer";
import {
  AUDIT_DATE,
  AUDIT_TIME,
  MAX_AMOUNT,
  MAX_RATE,
  type Receipt,
  RECEIPT_NUMBER,
  RECEIPT_TYPES,
  TAX_GROUPS,
} from "../../../devices/sdc/receipt.ts";
import { decimal } from "../../../firmware/codec/decimal.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { childNamed, childText, parseXml, type XmlElement } from "../../../firmware/codec/xml.ts";
import { Failure } from "../../../firmware/errors.ts";
import { type Format, matching, oneOf, TEXT } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";

const MAX_AUDIT_BYTES = 64 * 1024 * 1024;
const BATCH_CHARACTERS = 256 * 1024;
/** In effect, the limit on one receipt with its journal text. */
const MAX_BATCH_CHARACTERS = 8 * 1024 * 1024;
const BLOCK_BYTES = 16;
const OPENING = /^\s*<(\?xml|report|!DOCTYPE)/;
const CLOSING = "</report>";

const AMOUNT = decimal(0, MAX_AMOUNT);
const RATE = decimal(0, MAX_RATE);
const TOTAL = decimal(0, Number.MAX_SAFE_INTEGER);
const TYPE = oneOf(...RECEIPT_TYPES);
const TRANSACTION = oneOf("S", "R");
const SERIAL = matching(/^\w{1,12}$/, "up to 12 letters and digits");
const TIN = matching(/^\d{0,9}$/, "up to 9 digits");
const MRC = matching(/^[!-~]{1,12}$/, "1 to 12 characters");

export interface AuditedReceipt extends Receipt {
  /** As the file states it. The signature covers only its parts. */
  readonly total: number;
}

export interface DaySummary {
  readonly number: number;
  readonly date: number;
  readonly receipts: number;
  /** Normal receipts only, with tax included. */
  readonly sales: number;
  readonly refunds: number;
}

export interface Audit {
  readonly serial: string;
  readonly tin: string;
  readonly taskId: string;
  readonly receipts: readonly AuditedReceipt[];
  readonly zReports: readonly DaySummary[];
}

/** Throws a `Failure` that says what is wrong with the file. */
export function openAudit(key: Uint8Array, file: Uint8Array): Audit {
  let status: Section | undefined;
  const receipts: AuditedReceipt[] = [];
  const zReports: DaySummary[] = [];
  for (const element of elementsOf(decrypt(key, file))) {
    const numbered = ({ length }: unknown[]): Section =>
      new Section(element, `<${element.name}> ${length + 1}`);
    if (element.name === "status") status ??= new Section(element, "<status>");
    if (element.name === "rcpt") receipts.push(readReceipt(numbered(receipts)));
    if (element.name === "zr") zReports.push(readZReport(numbered(zReports)));
  }
  if (status === undefined) throw new Failure("the report has no <status>");
  return {
    serial: status.value("ssn", SERIAL),
    tin: status.value("tin", TIN),
    taskId: status.value("tid", TEXT, ""),
    receipts,
    zReports,
  };
}

/** The report's children, parsed a batch at a time: a tree takes 40 times the room of its text. */
function* elementsOf(xml: string): Generator<XmlElement> {
  for (let start = 0, linesBefore = 0; start < xml.length;) {
    const end = endOfBatch(xml, start);
    const batch = xml.slice(start, end);
    // The line feeds keep the line numbers in a refusal true.
    const opening = start === 0 ? "" : `<report>${"\n".repeat(linesBefore)}`;
    const root = parseXml(
      opening + batch + (end < xml.length ? CLOSING : ""),
      MAX_BATCH_CHARACTERS,
    );
    if (root instanceof Malformed) throw new Failure(root.reason);
    yield* root.children;
    linesBefore += batch.split("\n").length - 1;
    start = end;
  }
}

/** The first end of a receipt or Z report past a batch's size, other than in a comment or CDATA. */
function endOfBatch(xml: string, start: number): number {
  const marks = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|<\/(rcpt|zr)>/gs;
  marks.lastIndex = start;
  for (let mark; (mark = marks.exec(xml));) {
    if (mark[1] && marks.lastIndex > start + BATCH_CHARACTERS) return marks.lastIndex;
  }
  return xml.length;
}

/** The specification names no padding, so whatever fills the last block is dropped. */
function decrypt(key: Uint8Array, file: Uint8Array): string {
  if (file.length === 0) throw new Failure("the audit is empty");
  if (file.length > MAX_AUDIT_BYTES) {
    throw new Failure(`the audit is over ${MAX_AUDIT_BYTES >> 20} MiB`);
  }
  if (OPENING.test(latin1(file.subarray(0, BLOCK_BYTES)))) {
    throw new Failure("the audit is plain XML; it must be encrypted with AES-256 in ECB mode");
  }
  if (file.length % BLOCK_BYTES !== 0) {
    throw new Failure(`the audit has ${file.length} bytes, which is not whole AES blocks`);
  }
  const text = latin1(ecb(key, { disablePadding: true }).decrypt(file));
  if (!OPENING.test(text)) throw new Failure("the audit does not decrypt to XML: the key is wrong");
  const end = text.lastIndexOf(CLOSING) + CLOSING.length;
  if (!text.includes(CLOSING)) throw new Failure(`the audit is cut short: it has no ${CLOSING}`);
  if (text.slice(end, -BLOCK_BYTES).trim() !== "") {
    throw new Failure(`the audit has more than padding after ${CLOSING}`);
  }
  return text.slice(0, end);
}

function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function readReceipt(receipt: Section): AuditedReceipt {
  const request = receipt.child("cisreq");
  const response = receipt.child("sdcres");
  const perGroup = (prefix: string, format: Format<number>): number[] =>
    Array.from({ length: TAX_GROUPS }, (_, group) => request.value(prefix + (group + 1), format));
  return {
    total: request.value("ta", TOTAL),
    data: {
      type: request.value("rt", TYPE),
      transaction: request.value("tt", TRANSACTION),
      mrc: request.value("mrc", MRC),
      tin: request.value("tin", TIN),
      clientTin: request.value("ctin", TIN, ""),
      time: request.value("dt", AUDIT_TIME),
      number: request.value("rrn", RECEIPT_NUMBER),
      rates: perGroup("vr", RATE),
      amounts: perGroup("va", AMOUNT),
      taxes: perGroup("vt", AMOUNT),
    },
    stamp: {
      serial: response.value("ssn", SERIAL),
      typeCounter: response.value("rtcnt", RECEIPT_NUMBER),
      totalCounter: response.value("tcnt", RECEIPT_NUMBER),
      label: response.value("rt", TYPE) + response.value("tt", TRANSACTION),
      time: response.value("dt", AUDIT_TIME),
      signature: response.value("sig", TEXT, ""),
      internalData: response.value("ind", TEXT, ""),
    },
  };
}

function readZReport(report: Section): DaySummary {
  const normal = report.child("zrtN");
  return {
    number: report.value("zrcnt", RECEIPT_NUMBER),
    date: report.value("dt", AUDIT_DATE),
    receipts: report.value("tcnt", RECEIPT_NUMBER),
    sales: normal.value("tsa", TOTAL),
    refunds: normal.value("tra", TOTAL),
  };
}

/** An element that knows where it is, so that a refusal can point there. */
class Section {
  constructor(private readonly element: XmlElement, private readonly place: string) {}

  child(name: string): Section {
    const child = childNamed(this.element, name);
    if (child === undefined) throw new Failure(`${this.place} has no <${name}>`);
    return new Section(child, `<${name}> of ${this.place}`);
  }

  value<Value>(name: string, format: Format<Value>, ifAbsent?: string): Value {
    const text = childText(this.element, name) ?? ifAbsent;
    if (text === undefined) throw new Failure(`${this.place} has no <${name}>`);
    const value = format.parse(text);
    if (value !== undefined) return value;
    throw new Failure(`<${name}> in ${this.place} must be ${format.expects}, not ${quote(text)}`);
  }
}
