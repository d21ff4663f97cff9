/** Reads the invoice in INVOICE-REPORT-R. */

import { CODE, INVOICE_STATUS, type InvoiceStatus } from "../../../devices/sgmf/protocol/codes.ts";
import type { Content } from "../../../devices/sgmf/protocol/envelope.ts";
import type { FiscalInputs } from "../../../devices/sgmf/protocol/fiscal-code.ts";
import { formatInvoiceNumber } from "../../../devices/sgmf/protocol/messages.ts";
import { parseDecimal } from "../../../firmware/codec/decimal.ts";
import { listOf, objectOf, satisfying, textIn } from "../../../firmware/codec/shape.ts";
import { matching } from "../../../firmware/fields.ts";
import {
  demand,
  isBlank,
  numberOf,
  NUMERIC,
  readSeconds,
  Refusal,
  textOf,
  WORDS,
} from "./exchange.ts";

/** All that a double holds exactly. Beyond them is the noise of a client that adds in floats. */
const SIGNIFICANT_DIGITS = 15;

export interface Reference {
  readonly code: string;
  readonly number: number;
}

export interface Invoice extends FiscalInputs {
  readonly status: InvoiceStatus;
  readonly fiscalCode: string;
  readonly original?: Reference;
  readonly posSerial?: string;
  /** As it was sent. */
  readonly declaration: Content;
}

const MONEY = satisfying("an amount with two decimals", (value) => centsOf(value) !== undefined);

const REPORT = objectOf({
  "declaration-info": objectOf({
    "tax-amount": NUMERIC,
    "total-amount": MONEY,
    "invoice-issuer": WORDS,
    "fiscal-code": textIn(matching(/^[!-~]{20}$/, "20 characters")),
    "sale-type": NUMERIC,
    "currency-type": WORDS,
    "conversion-rate": NUMERIC,
    "items-info": listOf(objectOf({
      no: NUMERIC,
      "tax-category-code": WORDS,
      "tax-category-name": WORDS,
      name: WORDS,
      count: NUMERIC,
      amount: NUMERIC,
      "tax-amount": NUMERIC,
      "unit-price": NUMERIC,
      "tax-rate": NUMERIC,
    })),
    "tax-info": listOf(objectOf({
      "tax-code": WORDS,
      "tax-name": WORDS,
      "tax-rate": NUMERIC,
      "tax-value": NUMERIC,
    })),
  }),
});

export function readInvoice(content: Content, terminalId: string, tpin: string): Invoice {
  demand(REPORT, content);
  const declaration = content["declaration-info"] as Content;
  const status = readStatus(declaration["invoice-status"]);
  return {
    terminalId,
    tpin,
    ...readReference(declaration, "invoice-code", "invoice-number"),
    status,
    time: readSeconds("invoicing-time", declaration["invoicing-time"]),
    total: centsOf(declaration["total-amount"])!,
    fiscalCode: declaration["fiscal-code"] as string,
    original: status === INVOICE_STATUS.normal ? undefined : readOriginal(declaration),
    posSerial: textOf(content["POS-SN"]),
    declaration,
  };
}

export function readReference(source: Content, codeName: string, numberName: string): Reference {
  const [code = "", number = ""] = [textOf(source[codeName]), textOf(source[numberName])];
  if (/^\d{12}$/.test(code) && /^\d{1,8}$/.test(number)) return { code, number: Number(number) };
  const reason = `${codeName} must be 12 digits, and ${numberName} up to 8`;
  throw new Refusal(CODE.invalidCodeOrNumber, reason);
}

export function nameOf({ code, number }: Reference): string {
  return `${code}/${formatInvoiceNumber(number)}`;
}

function readStatus(value: unknown): InvoiceStatus {
  if (isBlank(value)) throw new Refusal(CODE.missingInvoiceType, "invoice-status is missing");
  const status = Object.values(INVOICE_STATUS).find((known) => known === value);
  if (status !== undefined) return status;
  throw new Refusal(CODE.unknownInvoiceType, 'invoice-status must be "01", "02" or "03"');
}

function readOriginal(declaration: Content): Reference {
  const names = ["old-invoice-code", "old-invoice-number"] as const;
  if (!names.some((name) => isBlank(declaration[name]))) {
    return readReference(declaration, ...names);
  }
  throw new Refusal(CODE.unknownOriginal, `a note must have ${names.join(" and ")}`);
}

function centsOf(value: unknown): number | undefined {
  return parseDecimal(String(Number(numberOf(value)?.toPrecision(SIGNIFICANT_DIGITS))));
}
