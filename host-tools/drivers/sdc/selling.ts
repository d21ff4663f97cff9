/** The `sell` operation: a whole receipt, from its items to the paper. */

import { LABELS, RECEIPT_NUMBER, WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { PARAMETERS } from "../../../devices/sdc/settings.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import {
  BOOLEAN,
  type Fields,
  JSON_VALUE,
  matching,
  oneOf,
  type ValuesOf,
} from "../../../firmware/fields.ts";
import { defineOperation } from "../driver.ts";
import { Book } from "./book/book.ts";
import { BOOK } from "./book/operations.ts";
import { parseItems, PRINTABLE, SAMPLE_ITEMS } from "./items.ts";
import type { Sale } from "./sale.ts";
import { Refused, Till } from "./till.ts";

const TYPE_LETTERS = { normal: "N", copy: "C", training: "T", proforma: "P" } as const;

export const SALE_FIELDS = {
  items: {
    summary:
      "a list of {name, code, category, price, quantity, tax, discount, void} (a sample unless given)",
    format: JSON_VALUE,
    optional: true,
  },
  type: {
    summary: "the kind of receipt",
    format: oneOf("normal", "copy", "training", "proforma"),
    default: "normal",
  },
  refund: { summary: "pay the items back", format: BOOLEAN, default: "false" },
  original: { summary: "the receipt that a refund is for", format: RECEIPT_NUMBER, optional: true },
  number: {
    summary: "the till's number for the receipt (the book's next, or 1, unless given)",
    format: RECEIPT_NUMBER,
    optional: true,
  },
  time: {
    summary: "the till's date and time (now, in Rwanda time, unless given)",
    format: WIRE_TIME,
    optional: true,
  },
  "client-tin": { summary: "the buyer's TIN", format: PARAMETERS.tin.format, optional: true },
  "client-phone": {
    summary: "the buyer's phone number",
    format: matching(/^\+?\d{1,20}$/, "up to 20 digits"),
    optional: true,
  },
  payment: { summary: "the means of payment", format: PRINTABLE, default: "cash" },
  shop: { summary: "the trade name", format: PRINTABLE, default: "Sample Shop" },
  address: { summary: "where the sale takes place", format: PRINTABLE, default: "Kigali" },
  mrc: {
    summary: "the till's machine registration code",
    format: matching(/^[A-Z0-9]{1,12}$/i, "up to 12 letters and digits"),
    default: "AAA01000001",
  },
  book: { ...BOOK, optional: true },
  resume: {
    summary: "finish a sale that an outage cut short, without signing it twice",
    format: BOOLEAN,
    default: "false",
  },
} as const satisfies Fields;

export const sell = defineOperation({
  summary: "have a receipt signed, print it, and send its text to the journal (C6, C8, EE)",
  parameters: SALE_FIELDS,
  async run(session, values) {
    const book = bookOf(values);
    const sale = saleOf(values, session.now(), book);
    const till = new Till(session.port);
    const sign = () =>
      (values.resume ? till.resume(sale) : till.sell(sale)).catch((error) => {
        throw values.number === undefined && book === undefined ? error : withAdvice(error, sale);
      });
    const { data, stamp, lines } = await (book?.record(sale, sign) ?? sign());
    return {
      number: data.number,
      total: formatDecimal(sum(data.amounts)),
      tax: formatDecimal(sum(data.taxes)),
      ...stamp,
      time: WIRE_TIME.format(stamp.time),
      warning: till.warning,
      text: lines.join("\n"),
    };
  },
  render: ({ text, warning }) => warning ? `${text}\n\nwarning: ${warning}` : text,
});

export function bookOf({ book }: { readonly book?: string }): Book | undefined {
  return book === undefined ? undefined : Book.openOrBegin(book);
}

export function saleOf(values: ValuesOf<typeof SALE_FIELDS>, now: number, book?: Book): Sale {
  const { items = SAMPLE_ITEMS, type, refund, time, shop, address, mrc, payment, original } =
    values;
  const label = LABELS.find((label) => label === TYPE_LETTERS[type] + (refund ? "R" : "S"));
  if (label === undefined) throw new UsageError("a pro forma cannot be a refund");
  if (original !== undefined && !refund) throw new UsageError("original needs refund=true");
  if (values.resume && (values.number === undefined || time === undefined)) {
    throw new UsageError("resume needs the number and the time of the first attempt");
  }
  return {
    shop,
    address,
    mrc,
    label,
    payment,
    original,
    number: values.number ?? book?.nextNumber(label) ?? 1,
    time: time ?? now,
    items: parseItems(items),
    clientTin: values["client-tin"],
    clientPhone: values["client-phone"],
  };
}

function withAdvice(error: unknown, { time, number }: Sale): unknown {
  const settled = error instanceof Refused || error instanceof UsageError;
  if (settled || !(error instanceof Failure)) return error;
  const advice = `repeat the command with resume=true time="${
    WIRE_TIME.format(time)
  }" number=${number}`;
  return new Failure(`${error.message}; to finish this sale, ${advice}`);
}
