/** What the Authority can tell from one receipt and the keys. */

import { equalBytes } from "@noble/ciphers/utils.js";
import { isSigned, labelOf, type Receipt } from "../../../devices/sdc/receipt.ts";
import {
  decryptInternalData,
  type InternalData,
  type Keys,
  signReceipt,
} from "../../../devices/sdc/signature.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";

const HUNDREDTHS = 100;

export interface Verdict {
  /** Empty for a sound receipt. */
  readonly problems: readonly string[];
  /** Only when it decrypts to this receipt's counter. */
  readonly internal?: InternalData;
}

export type TaxTotals = Pick<InternalData, "salesTax" | "refundTax">;

export function verifyReceipt(keys: Omit<Keys, "key">, { data, stamp }: Receipt): Verdict {
  const problems: string[] = [];
  if (stamp.label !== labelOf(data)) {
    problems.push(`the till's label is ${labelOf(data)} but the SDC's is ${stamp.label}`);
  }
  if (!isSigned(data.type)) {
    if (stamp.signature || stamp.internalData) problems.push("its type must not be signed");
    return { problems };
  }
  if (!sameText(stamp.signature, signReceipt(keys.shakey, data, stamp))) {
    problems.push("the signature does not match (altered data, or the wrong shakey)");
  }
  const internal = decryptInternalData(keys.intkey, stamp.internalData);
  if (internal?.totalCounter === stamp.totalCounter) return { problems, internal };
  problems.push("the internal data is not this receipt's (altered data, or the wrong intkey)");
  return { problems };
}

/**
 * Whether a normal receipt's tax explains how the totals in the internal data grew. They hold whole
 * francs, so the fractions of earlier receipts may carry one more.
 */
export function checkTaxGrowth({ data }: Receipt, before: TaxTotals, after: TaxTotals): string[] {
  return ([["S", "salesTax", "sales"], ["R", "refundTax", "refund"]] as const).flatMap(
    ([transaction, total, name]) => {
      const tax = data.transaction === transaction ? sum(data.taxes) : 0;
      const growth = after[total] - before[total];
      if (Math.abs(growth * HUNDREDTHS - tax) < HUNDREDTHS) return [];
      return `the internal data's ${name} tax grew by ${growth}, not by ${formatDecimal(tax)}`;
    },
  );
}

/** As a receipt prints its counters (6.26). */
export function nameOf({ stamp }: Receipt): string {
  return `${stamp.typeCounter}/${stamp.totalCounter} ${stamp.label}`;
}

function sameText(given: string, due: string): boolean {
  return equalBytes(encodeUtf8(given), encodeUtf8(due));
}
