/** Hands out invoice numbers, and takes back those that were not used. */

import { CODE } from "../../../devices/sgmf/protocol/codes.ts";
import type { Content } from "../../../devices/sgmf/protocol/envelope.ts";
import {
  formatInvoiceNumber,
  type InvoiceRange,
  NUMBER_DIGITS,
} from "../../../devices/sgmf/protocol/messages.ts";
import { invoiceCodeOf } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { listOf, objectOf } from "../../../firmware/codec/shape.ts";
import { readReference } from "./declaration.ts";
import { demand, type Exchange, type Outcome, Refusal } from "./exchange.ts";
import { toInformation } from "./policy.ts";
import { hasReturned, type Span, type Terminal } from "./terminal.ts";

const LAST_NUMBER = 10 ** NUMBER_DIGITS - 1;
/** The size of a range when a terminal may hold any quantity. */
const UNLIMITED_RANGE = 1000;
const MAX_RETURNED_RANGES = 1000;
const RETURN = objectOf({ "turn-items": listOf(objectOf({})) });

/** A range that shows no sign of use is given again, since the answer may have been lost. */
export function allocate({ terminal, decisions }: Exchange): Outcome {
  if (terminal.offered === undefined || terminal.spent >= terminal.offered) {
    extend(terminal, toInformation(decisions)["tax-control"]["invoice-holding-quantity"]);
  }
  const { id, offered: first = 1, allocated: last } = terminal;
  const range: InvoiceRange = {
    code: invoiceCodeOf(id),
    "number-begin": formatInvoiceNumber(first),
    "number-end": formatInvoiceNumber(last),
  };
  const text = `${id} is given the numbers ${first} to ${last}`;
  return {
    answer: { invoice: [range] },
    event: { event: "allocated", code: range.code, first, last, text },
  };
}

export function takeBack(exchange: Exchange): Outcome {
  const { terminal, content } = exchange;
  demand(RETURN, content);
  const ranges = (content["turn-items"] as Content[]).map((item) => takeOneBack(exchange, item));
  const names = ranges.map(({ first, last }) => `${first} to ${last}`);
  const text = `${terminal.id} returns the numbers ${names.join(", ")}`;
  return ranges.length === 0 ? {} : { event: { event: "returned", ranges, text } };
}

export function checkOwnCode({ id }: Terminal, code: string): void {
  if (code === invoiceCodeOf(id)) return;
  throw new Refusal(
    CODE.unknownInvoiceCode,
    `this terminal's invoice code is ${invoiceCodeOf(id)}`,
  );
}

function extend(terminal: Terminal, holding: number): void {
  const unused = terminal.allocated - terminal.spent;
  const wanted = holding === 0 ? UNLIMITED_RANGE : holding - unused;
  const granted = Math.min(wanted, LAST_NUMBER - terminal.allocated);
  if (granted <= 0) {
    throw new Refusal(
      CODE.noNumbersLeft,
      `no numbers to give: ${unused} are not yet accounted for`,
    );
  }
  terminal.offered = terminal.allocated + 1;
  terminal.allocated += granted;
}

function takeOneBack({ ledger, terminal }: Exchange, item: Content): Span {
  const { code, number: first } = readReference(item, "invoice-code", "invoice-number-begin");
  const { number: last } = readReference(item, "invoice-code", "invoice-number-end");
  const span = { first, last };
  const name = `the range ${first} to ${last}`;
  checkOwnCode(terminal, code);
  if (first < 1 || first > last || last > terminal.allocated) {
    throw new Refusal(CODE.unknownRange, `${name} was never given`);
  }
  if (hasReturned(terminal, span)) throw new Refusal(CODE.rangeReturned, `${name} was returned`);
  if (ledger.countInvoices(terminal.id, span) > 0) {
    throw new Refusal(CODE.alreadyReceived, `invoices from ${name} have been received`);
  }
  if (terminal.returned.push(span) > MAX_RETURNED_RANGES) {
    throw new Refusal(CODE.invalidData, `a terminal may return ${MAX_RETURNED_RANGES} ranges`);
  }
  terminal.spent = Math.max(terminal.spent, last);
  return span;
}
