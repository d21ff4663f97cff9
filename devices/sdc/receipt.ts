/** A receipt, and its text on the wire. Amounts and tax rates are whole hundredths. */

import { dateFormat, HOUR } from "../../firmware/codec/calendar.ts";
import { formatDecimal, parseDecimal } from "../../firmware/codec/decimal.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { type Format, integer, matching } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";

/** Rwanda has no summer time. */
export const RWANDA_ZONE = 2 * HOUR;
export const WIRE_TIME = dateFormat("DD/MM/YYYY hh:mm:ss", RWANDA_ZONE);
/** In the signature's input and in file names. */
export const COMPACT_TIME = dateFormat("YYYYMMDDhhmmss", RWANDA_ZONE);
/** In tasks and audit files. */
export const AUDIT_TIME = dateFormat("YYYY-MM-DDThh:mm:ss", RWANDA_ZONE);
export const AUDIT_DATE = dateFormat("YYYY-MM-DD", RWANDA_ZONE);

/** Normal, copy, training and pro forma. */
export const RECEIPT_TYPES = ["N", "C", "T", "P"] as const;
export type ReceiptType = typeof RECEIPT_TYPES[number];
/** Sale or refund. */
export type Transaction = "S" | "R";
export const LABELS = ["NS", "NR", "CS", "CR", "TS", "TR", "PS"] as const;

export const TAX_GROUPS = 4;
/** These three are as large as their fields in the signature's input allow. */
export const MAX_AMOUNT = 999_999_999_999_99;
export const MAX_RATE = 99_99;
const MAX_RECEIPT_NUMBER = 9_999_999_999;

/** What a till sends. Each list has one entry for each tax group. */
export interface ReceiptData {
  readonly type: ReceiptType;
  readonly transaction: Transaction;
  readonly mrc: string;
  readonly tin: string;
  readonly clientTin?: string;
  /** By the till's clock, in milliseconds since 1970. */
  readonly time: number;
  readonly number: number;
  readonly rates: readonly number[];
  /** With tax included, and positive in a refund too. */
  readonly amounts: readonly number[];
  readonly taxes: readonly number[];
}

/** What the SDC adds. Training and pro forma receipts get an empty signature and internal data. */
export interface Stamp {
  readonly serial: string;
  readonly typeCounter: number;
  readonly totalCounter: number;
  readonly label: string;
  readonly time: number;
  readonly signature: string;
  readonly internalData: string;
}

export interface Receipt {
  readonly data: ReceiptData;
  readonly stamp: Stamp;
}

export interface ReceiptWithText extends Receipt {
  /** The journal lines that the till sent after it. */
  readonly text: string;
}

export const RECEIPT_NUMBER = integer(0, MAX_RECEIPT_NUMBER);

/** The fields of C6, under their names in 19.10.1. */
const RECEIPT_FIELDS: readonly (readonly [string, Format<unknown>])[] = [
  [
    "RType, TType and MRC",
    matching(
      new RegExp(`^(${LABELS.join("|")})[!-~]{1,12}$`),
      `one of ${LABELS.join(", ")} and then 1 to 12 characters`,
    ),
  ],
  ["TIN", matching(/^\d+$/, "digits")],
  ["Date and Time", WIRE_TIME],
  ["RNum", RECEIPT_NUMBER],
  ...perTaxGroup("TaxRate", twoDecimals(MAX_RATE)),
  ...perTaxGroup("Amount", twoDecimals(MAX_AMOUNT)),
  ...perTaxGroup("Tax", twoDecimals(MAX_AMOUNT)),
  ["ClientsTin", matching(/^\d{0,9}$/, "up to 9 digits")],
];

export function isSigned(type: ReceiptType): boolean {
  return type === "N" || type === "C";
}

export function labelOf({ type, transaction }: ReceiptData): string {
  return type + transaction;
}

/** The data of C6. */
export function formatReceiptData(data: ReceiptData): string {
  return [
    labelOf(data) + data.mrc,
    data.tin,
    WIRE_TIME.format(data.time),
    data.number,
    ...[...data.rates, ...data.amounts, ...data.taxes].map((value) => formatDecimal(value)),
    ...data.clientTin ? [data.clientTin] : [],
  ].join(",");
}

export function parseReceiptData(text: string): ReceiptData | Malformed {
  const fields = text.split(",");
  const most = RECEIPT_FIELDS.length;
  if (fields.length !== most - 1 && fields.length !== most) {
    return new Malformed(`a receipt has ${most - 1} or ${most} fields, not ${fields.length}`);
  }
  const values = fields.map((field, index) => RECEIPT_FIELDS[index][1].parse(field));
  const wrong = values.indexOf(undefined);
  if (wrong >= 0) {
    const [name, { expects }] = RECEIPT_FIELDS[wrong];
    return new Malformed(`${name} must be ${expects}, not ${quote(fields[wrong])}`);
  }
  const [head, tin] = fields;
  const [, , time, number, ...figures] = values as number[];
  return {
    type: head[0] as ReceiptType,
    transaction: head[1] as Transaction,
    mrc: head.slice(2),
    tin,
    ...fields[most - 1] ? { clientTin: fields[most - 1] } : {},
    time,
    number,
    rates: figures.splice(0, TAX_GROUPS),
    amounts: figures.splice(0, TAX_GROUPS),
    taxes: figures.splice(0, TAX_GROUPS),
  };
}

/** The reply to C9. */
export function formatCounters({ typeCounter, totalCounter, label, time }: Stamp): string {
  return `${typeCounter},${totalCounter},${label},${WIRE_TIME.format(time)}`;
}

/** The reply to C8. */
export function formatStamp(stamp: Stamp): string {
  return `${stamp.serial},${formatCounters(stamp)},${stamp.signature},${stamp.internalData}`;
}

export function parseStamp(text: string): Stamp | Malformed {
  const [serial, ofType = "", ofAll = "", label, date = "", signature = "", internalData = ""] =
    text.split(",");
  const typeCounter = RECEIPT_NUMBER.parse(ofType);
  const totalCounter = RECEIPT_NUMBER.parse(ofAll);
  const time = WIRE_TIME.parse(date);
  if (typeCounter === undefined || totalCounter === undefined || time === undefined) {
    return new Malformed(`${quote(text)} is not a serial, two counters, a label and a date`);
  }
  return { serial, typeCounter, totalCounter, label, time, signature, internalData };
}

function perTaxGroup(name: string, format: Format<number>): [string, Format<number>][] {
  return Array.from({ length: TAX_GROUPS }, (_, group) => [`${name}${group + 1}`, format]);
}

/** 19.7.1. */
function twoDecimals(maximum: number): Format<number> {
  return {
    expects: `a number with two decimals from 0.00 to ${formatDecimal(maximum)}`,
    parse(text) {
      const value = /^\d+\.\d\d$/.test(text) ? parseDecimal(text) : undefined;
      return value !== undefined && value <= maximum ? value : undefined;
    },
  };
}
