/** What a till sends to get an invoice: the members of `declaration-info` that only it can know. */

import type { JsonObject } from "../../bus/net/api.ts";
import { decimal } from "../../firmware/codec/decimal.ts";
import { listOf, objectOf, optional, type Shape, textIn } from "../../firmware/codec/shape.ts";
import { integer, matching, oneOf } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import { type Decimal, FINE_PLACES, ONE, toFine } from "./amounts.ts";
import { INVOICE_STATUS } from "./protocol/codes.ts";
import type { Declaration } from "./protocol/messages.ts";
import { Refusal } from "./refusal.ts";
import { AMOUNT, digits, INVOICE_CODE, INVOICE_NUMBER, lineOf, scalarIn } from "./shapes.ts";

/** The longest items still fit the SGMF's envelope at this number. */
const MAX_ITEMS = 2000;
const MAX_FACTOR = 1_000_000 * ONE;
const METICAL = "MT";

export interface DraftItem {
  readonly name: string;
  readonly barcode?: string;
  readonly "tax-category-code": string;
  readonly count?: Decimal;
  readonly "unit-price": Decimal;
  readonly discount?: Decimal;
}

type BuyerMember = Extract<keyof Declaration, `buyer-${string}`>;

export interface Draft
  extends Pick<Declaration, BuyerMember | "invoice-issuer" | "invoice-status" | "memo"> {
  readonly "request-id"?: string;
  readonly "POS-SN"?: string;
  readonly "old-invoice-code"?: string;
  readonly "old-invoice-number"?: Decimal;
  readonly "sale-type": Decimal;
  readonly "currency-type": string;
  readonly "conversion-rate": Decimal;
  readonly "items-info": readonly DraftItem[];
}

const DEFAULTS = {
  "invoice-status": INVOICE_STATUS.normal,
  "sale-type": 0,
  "currency-type": METICAL,
  "conversion-rate": 1,
};

const FACTOR = scalarIn(decimal(1, MAX_FACTOR, FINE_PLACES));

const ITEM = exactly({
  name: lineOf(1, 80),
  barcode: optional(lineOf(0, 100)),
  "tax-category-code": lineOf(1, 20),
  count: optional(FACTOR),
  "unit-price": AMOUNT,
  discount: optional(AMOUNT),
});

const DRAFT = exactly({
  "request-id": optional(textIn(matching(/^[!-~]{1,64}$/, "1 to 64 visible ASCII characters"))),
  "POS-SN": optional(lineOf(0, 30)),
  "invoice-status": textIn(oneOf(...Object.values(INVOICE_STATUS))),
  "invoice-issuer": lineOf(1, 50),
  "buyer-tpin": optional(textIn(digits(10))),
  "buyer-vat-acc-name": optional(lineOf(0, 100)),
  "buyer-name": optional(lineOf(0, 200)),
  "buyer-address": optional(lineOf(0, 200)),
  "buyer-tel": optional(lineOf(0, 20)),
  "old-invoice-code": optional(INVOICE_CODE),
  "old-invoice-number": optional(INVOICE_NUMBER),
  memo: optional(lineOf(0, 100)),
  "sale-type": scalarIn(integer(0, 1)),
  "currency-type": textIn(matching(/^[A-Z]{2,3}$/, "2 or 3 capital letters")),
  "conversion-rate": FACTOR,
  "items-info": listOf(ITEM),
});

export function readDraft(body: JsonObject): Draft | Refusal {
  const draft = { ...DEFAULTS, ...body } as unknown as Draft;
  const fault = DRAFT(draft, "invoice") ?? inconsistency(draft, "conversion-rate" in body);
  return fault === undefined ? draft : new Refusal("INVALID_REQUEST", fault);
}

function inconsistency(draft: Draft, rateGiven: boolean): string | undefined {
  const { length } = draft["items-info"];
  if (length < 1 || length > MAX_ITEMS) return `items-info must have 1 to ${MAX_ITEMS} items`;
  const domestic = [METICAL, "MZN"].includes(draft["currency-type"]);
  if (domestic && toFine(draft["conversion-rate"]) !== ONE) {
    return "the metical's conversion-rate must be 1";
  }
  if (!domestic && !rateGiven) return `${draft["currency-type"]} needs a conversion-rate`;
  const corrects = draft["invoice-status"] !== INVOICE_STATUS.normal;
  const references = [draft["old-invoice-code"], draft["old-invoice-number"]];
  if (references.some((reference) => (reference !== undefined) !== corrects)) {
    return "old-invoice-code and old-invoice-number go with invoice-status 02 and 03, and no other";
  }
  return undefined;
}

/** An invoice cannot be withdrawn, so a misspelt member such as `discont` must not be ignored. */
function exactly(members: Readonly<Record<string, Shape>>): Shape {
  const shape = objectOf(members);
  return (value, path) => {
    const fault = shape(value, path);
    if (fault !== undefined) return fault;
    const stranger = Object.keys(value as object).find((name) => !Object.hasOwn(members, name));
    return stranger === undefined ? undefined : `${path} has no member ${quote(stranger)}`;
  };
}
