/** A till's request for an invoice, checked field by field. */

import { type Format, matching } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import { INVOICE_TYPES, TRANSACTION_TYPES } from "../taxcore-se/invoice.ts";
import { toUnits } from "./amounts.ts";
import { Code, type Fault, Refusal } from "./codes.ts";
import { parseTime } from "./configuration.ts";
import {
  type InvoiceRequest,
  type Item,
  type Payment,
  PAYMENT_TYPES,
  refersBack,
} from "./invoice.ts";
import { Member } from "./members.ts";

/** In characters. */
const MAX_LENGTH = { cashier: 50, buyer: 20, costCenter: 50, number: 60, referent: 50, name: 2048 };
/** The protocol sets no limit to its lists, so these are ours. */
export const MAX_COUNT = { items: 10_000, payments: 100, labels: 26 };
const MIN_QUANTITY = 0.001;

const BUYER_ID = matching(/^[ -~]+$/, "printable ASCII");
const GTIN = matching(/^.{8,14}$/s, "8 to 14 characters long");
const INVOICE_NUMBER = matching(
  /^[A-Z\d]{8}-[A-Z\d]{8}-\d+$/i,
  "an invoice's number, such as AB12CD34-AB12CD34-1",
);

/** A time with no offset is in `zone`. */
export function readRequest(json: unknown, zone: number): InvoiceRequest | Refusal {
  const faults: Fault[] = [];
  const member = new Member(json, faults).object();
  const time = timeIn(zone);
  const invoiceType = member("invoiceType").choice(INVOICE_TYPES);
  const transactionType = member("transactionType").choice(TRANSACTION_TYPES);
  const costCenter = member("buyerCostCenterId").given;
  const buyer = neededBy(costCenter && "a cost centre", member("buyerId"));
  const refers = refersBack({ invoiceType, transactionType });
  const referent = neededBy(refers && "a copy or a refund", member("referentDocumentNumber"));
  const options = member("options").given?.object();
  const request: InvoiceRequest = {
    dateAndTimeOfIssue: member("dateAndTimeOfIssue").given?.formatted(time, Infinity),
    cashier: member("cashier").given?.text(MAX_LENGTH.cashier),
    buyerId: buyer?.formatted(BUYER_ID, MAX_LENGTH.buyer),
    buyerCostCenterId: costCenter?.text(MAX_LENGTH.costCenter),
    invoiceType,
    transactionType,
    payment: member("payment").list(MAX_COUNT.payments).map(readPayment),
    invoiceNumber: member("invoiceNumber").given?.text(MAX_LENGTH.number),
    referentDocumentNumber: referent?.formatted(INVOICE_NUMBER, MAX_LENGTH.referent),
    referentDocumentDT: member("referentDocumentDT").given?.formatted(time, Infinity),
    options: {
      omitQRCodeGen: options?.("omitQRCodeGen").given?.flag() ?? false,
      omitTextualRepresentation: options?.("omitTextualRepresentation").given?.flag() ?? false,
    },
    items: member("items").list(MAX_COUNT.items).map(readItem),
  };
  return faults.length > 0 ? new Refusal(faults) : request;
}

/** A member that may be left out, unless there is something that needs it. */
function neededBy(something: string | false | undefined, member: Member): Member | undefined {
  if (something && !member.given) {
    member.fail(Code.missing, `is missing, and ${something} needs it`);
  }
  return member.given;
}

function readPayment(payment: Member): Payment {
  const member = payment.object();
  return {
    amount: member("amount").amount(),
    paymentType: member("paymentType").choice(PAYMENT_TYPES),
  };
}

function readItem(item: Member): Item {
  const member = item.object();
  return {
    gtin: member("gtin").given?.formatted(GTIN, Infinity, Code.wrongLength),
    name: member("name").text(MAX_LENGTH.name),
    quantity: readQuantity(member("quantity")),
    unitPrice: member("unitPrice").amount(),
    labels: readLabels(member("labels")),
    totalAmount: member("totalAmount").amount(),
  };
}

function readQuantity(member: Member): number {
  const quantity = member.amount(MIN_QUANTITY);
  if (toUnits(quantity) % toUnits(MIN_QUANTITY) !== 0n) {
    member.fail(Code.badFormat, "may have at most 3 decimals");
  }
  return quantity;
}

function readLabels(list: Member): string[] {
  const labels: string[] = [];
  for (const member of list.list(MAX_COUNT.labels)) {
    const label = member.text();
    if (label && labels.includes(label)) member.fail(Code.badValue, `repeats ${quote(label)}`);
    labels.push(label);
  }
  return labels;
}

function timeIn(zone: number): Format<string> {
  return {
    expects: "an ISO 8601 time, such as 2026-03-02T08:00:00Z",
    parse(text) {
      const time = parseTime(text, zone);
      // An offset can carry a time out of the years that have four digits.
      const utc = time === undefined ? "" : new Date(time).toISOString();
      return parseTime(utc) === undefined ? undefined : utc;
    },
  };
}
