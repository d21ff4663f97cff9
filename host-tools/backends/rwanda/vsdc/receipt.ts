/** Reads the signed fields back from the record of 24.8.1. */

import {
  MAX_AMOUNT,
  MAX_RATE,
  RECEIPT_NUMBER,
  RECEIPT_TYPES,
} from "../../../../devices/sdc/receipt.ts";
import { RECORD_TIME, STAMP_TIME } from "../../../../devices/vsdc/exchanges.ts";
import { GROUP_LETTERS } from "../../../../devices/vsdc/receipt-row.ts";
import type { Row } from "../../../../devices/vsdc/rows.ts";
import { decimal } from "../../../../firmware/codec/decimal.ts";
import { type Format, oneOf, parseAs } from "../../../../firmware/fields.ts";
import type { AuditedReceipt } from "../audit-file.ts";

const AMOUNT = decimal(0, MAX_AMOUNT);
const RATE = decimal(0, MAX_RATE);
const TOTAL = decimal(0, Number.MAX_SAFE_INTEGER);

/** Throws a `Failure` that names the tag at fault. */
export function receiptIn(row: Row, tin: string): AuditedReceipt {
  const read = <Value>(tag: string, format: Format<Value>): Value =>
    parseAs(tag, format, row[tag] ?? "");
  const perGroup = (stem: string, format: Format<number>): number[] =>
    GROUP_LETTERS.map((letter) => read(stem + letter, format));
  const type = read("transTyCd", oneOf(...RECEIPT_TYPES));
  const transaction = read("rcptTyCd", oneOf("S", "R"));
  return {
    data: {
      type,
      transaction,
      mrc: row.mrcNo ?? "",
      tin,
      clientTin: row.bcncId,
      time: read("validDt", RECORD_TIME),
      number: read("invId", RECEIPT_NUMBER),
      rates: perGroup("taxRate", RATE),
      amounts: perGroup("totTaxablAmt", AMOUNT),
      taxes: perGroup("totTax", AMOUNT),
    },
    stamp: {
      serial: row.sdcId,
      typeCounter: read("sdcRcptNo", RECEIPT_NUMBER),
      totalCounter: read("totSdcRcptNo", RECEIPT_NUMBER),
      label: type + transaction,
      time: read("rcptDt", STAMP_TIME),
      signature: row.signature ?? "",
      internalData: row.internalData ?? "",
    },
    total: read("totAmt", TOTAL),
  };
}
