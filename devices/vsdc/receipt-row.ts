/** A signed receipt as the record of 24.8.1. */

import { formatDecimal, sum } from "../../firmware/codec/decimal.ts";
import type { Receipt } from "../sdc/receipt.ts";
import { RECORD_TIME, STAMP_TIME } from "./exchanges.ts";
import type { Row } from "./rows.ts";

export const GROUP_LETTERS = ["A", "B", "C", "D"] as const;

export function receiptRow({ data, stamp }: Receipt): Row {
  return {
    invId: String(data.number),
    sdcId: stamp.serial,
    mrcNo: data.mrc,
    bcncId: data.clientTin ?? "",
    transTyCd: data.type,
    rcptTyCd: data.transaction,
    validDt: RECORD_TIME.format(data.time),
    ...perGroup("taxRate", data.rates),
    ...perGroup("totTaxablAmt", data.amounts),
    ...perGroup("totTax", data.taxes),
    totTax: formatDecimal(sum(data.taxes)),
    totAmt: formatDecimal(sum(data.amounts)),
    rcptDt: STAMP_TIME.format(stamp.time),
    sdcRcptNo: String(stamp.typeCounter),
    totSdcRcptNo: String(stamp.totalCounter),
    internalData: stamp.internalData,
    signature: stamp.signature,
  };
}

function perGroup(stem: string, values: readonly number[]): Row {
  return Object.fromEntries(
    GROUP_LETTERS.map((letter, group) => [stem + letter, formatDecimal(values[group])]),
  );
}
