/** Takes invoices in, and gives them back to their taxpayer. */

import { isDeepStrictEqual } from "node:util";
import { CODE, INVOICE_STATUS } from "../../../devices/sgmf/protocol/codes.ts";
import { fiscalCode, LOCAL_TIME } from "../../../devices/sgmf/protocol/fiscal-code.ts";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { formatDecimal } from "../../../firmware/codec/decimal.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { type Invoice, nameOf, readInvoice, readReference, type Reference } from "./declaration.ts";
import { type Exchange, type Outcome, Refusal } from "./exchange.ts";
import { toInformation } from "./policy.ts";
import { checkOwnCode } from "./ranges.ts";
import { hasReturned, type Terminal } from "./terminal.ts";

/** A wrong fiscal code is no reason to refuse: a client of the real library has no other kind. */
export function receive(exchange: Exchange): Outcome {
  const { ledger, terminal, content, decisions } = exchange;
  const invoice = readInvoice(content, terminal.id, toInformation(decisions).taxpayer.tpin);
  checkNumber(terminal, invoice);
  const earlier = ledger.invoice(invoice);
  if (earlier !== undefined) return receiveAgain(exchange, invoice, earlier);
  if (invoice.original) checkOriginal(exchange, invoice, invoice.original);

  const { code, number, status, original } = invoice;
  const tpin = [invoice.tpin, ...terminal.tpins]
    .find((tpin) => isAuthentic({ ...invoice, tpin }, terminal));
  const credited = status === INVOICE_STATUS.creditNote ? original : undefined;
  ledger.addInvoice({ ...invoice, tpin: tpin ?? invoice.tpin }, credited);
  terminal.spent = Math.max(terminal.spent, number);

  const [valid, total] = [tpin !== undefined, formatDecimal(invoice.total)];
  const text = `${nameOf(invoice)} for ${total}: the fiscal code is ${valid ? "valid" : "wrong"}`;
  return { event: { event: "received", code, number, status, total, valid, text } };
}

export function retrieve(exchange: Exchange): Outcome {
  const wanted = readReference(exchange.content, "code", "number");
  const invoice = findOwn(exchange, wanted);
  if (!invoice) throw new Refusal(CODE.unknownInvoice, `there is no invoice ${nameOf(wanted)}`);
  const { declaration, posSerial, time } = invoice;
  // The specification spells these otherwise than in an upload.
  const respelt = {
    "buyer-vat": declaration["buyer-vat-acc-name"],
    "invoicing-date": LOCAL_TIME.format(time * SECOND),
    "POS-SN": posSerial,
  };
  return { answer: { "declaration-info": { ...declaration, ...respelt } } };
}

export function isAuthentic(invoice: Invoice, { secret }: Terminal): boolean {
  return equalBytes(encodeUtf8(fiscalCode(invoice, secret)), encodeUtf8(invoice.fiscalCode));
}

function checkNumber(terminal: Terminal, { code, number }: Reference): void {
  checkOwnCode(terminal, code);
  if (number < 1 || number > terminal.allocated) {
    throw new Refusal(CODE.unknownNumber, `this terminal was never given the number ${number}`);
  }
  if (hasReturned(terminal, { first: number, last: number })) {
    throw new Refusal(CODE.rangeReturned, `the number ${number} was returned`);
  }
}

/** A second invoice with one number is refused, but kept as evidence for the audit. */
function receiveAgain({ ledger }: Exchange, invoice: Invoice, earlier: Invoice): Outcome {
  const { code, number, terminalId } = invoice;
  // What was stored has been through JSON, which has no -0.
  const same = isDeepStrictEqual(
    JSON.parse(JSON.stringify(invoice.declaration)),
    earlier.declaration,
  );
  if (!same) ledger.append("repeats", terminalId, invoice);
  const text = `${nameOf(invoice)} ${same ? "was received before" : "is another invoice's number"}`;
  return {
    answer: { code: same ? CODE.alreadyReceived : CODE.duplicateNumber, desc: text },
    event: { event: same ? "resent" : "repeat", code, number, text },
  };
}

function checkOriginal(exchange: Exchange, note: Invoice, reference: Reference): void {
  const name = nameOf(reference);
  const original = findOwn(exchange, reference);
  if (!original) throw new Refusal(CODE.unknownOriginal, `there is no invoice ${name}`);
  if (note.status !== INVOICE_STATUS.creditNote) return;
  const left = Math.max(0, original.total - exchange.ledger.creditOn(reference));
  if (Math.abs(note.total) <= left) return;
  throw new Refusal(CODE.alreadyCorrected, `${name} has ${formatDecimal(left)} left to credit`);
}

function findOwn({ ledger, terminal }: Exchange, reference: Reference): Invoice | undefined {
  const invoice = ledger.invoice(reference);
  if (invoice === undefined || invoice.terminalId === terminal.id) return invoice;
  const [issuer, reader] = [invoice.terminalId, terminal.id]
    .map((id) => toInformation(ledger.decisions(id)).taxpayer.tpin);
  if (issuer === reader) return invoice;
  throw new Refusal(CODE.foreignInvoice, `${nameOf(reference)} is another taxpayer's`);
}
