/** The operations on a till's book. None of them asks the device anything. */

import { MAX_AMOUNT, WIRE_TIME } from "../../../../devices/sdc/receipt.ts";
import { SECOND } from "../../../../firmware/codec/calendar.ts";
import { decimal, formatDecimal } from "../../../../firmware/codec/decimal.ts";
import { Failure, UsageError } from "../../../../firmware/errors.ts";
import { matching } from "../../../../firmware/fields.ts";
import { quote } from "../../../../firmware/suggest.ts";
import { defineOperation, type Operations } from "../../driver.ts";
import { MAX_QUANTITY, PRINTABLE } from "../items.ts";
import { formatQuantity, row, ruled } from "../paper.ts";
import { QUANTITY_PLACES } from "../sale.ts";
import { Book } from "./book.ts";
import { type DailyFigures, dailyFigures, dailySections } from "./daily-report.ts";
import { only, since, stockAfter } from "./entries.ts";
import { pluFigures, pluSections } from "./plu-report.ts";
import { heading } from "./report.ts";

export const BOOK = {
  summary: "the file in which the till keeps its sales, cash and stock",
  format: matching(/^(?!-$)./, "a file's path"),
};

const xReport = defineOperation({
  summary: "print the sales since the last Z report",
  parameters: { book: BOOK },
  run: (session, { book }) => daily(Book.open(book), "X DAILY REPORT", session.now()),
  render: ({ text }) => text,
});

const zReport = defineOperation({
  summary: "print the sales since the last Z report, and close the day",
  parameters: { book: BOOK },
  run(session, values) {
    const [book, time] = [Book.open(values.book), session.now()];
    const number = only("z-report", book.entries).length + 1;
    const report = daily(book, `Z DAILY REPORT ${number}`, time);
    book.add({ kind: "z-report", time });
    return { number, ...report };
  },
  render: ({ text }) => text,
});

const pluReport = defineOperation({
  summary: "print what each item has sold since the last PLU report, or in an interval",
  parameters: {
    book: BOOK,
    from: { summary: "the interval's first second", format: WIRE_TIME, optional: true },
    to: { summary: "its last second", format: WIRE_TIME, optional: true },
  },
  run(session, { book: path, from, to }) {
    const [book, now] = [Book.open(path), session.now()];
    const [first, end] = [from ?? -Infinity, (to ?? Infinity) + SECOND];
    if (first >= end) throw new UsageError("from is later than to");
    const receipts = only("receipt", book.entries);
    const chosen = from !== undefined || to !== undefined;
    const period = chosen
      ? receipts.filter(({ sale }) => sale.time >= first && sale.time < end)
      : since("plu-report", book.entries);
    const top = heading(book.entries, "PLU REPORT", now);
    const previous = chosen ? from : only("plu-report", book.entries).at(-1)?.time;
    const interval = [
      ...row("FROM:", WIRE_TIME.format(previous ?? receipts[0].sale.time)),
      ...row("TO:", WIRE_TIME.format(to ?? now)),
    ];
    const figures = pluFigures(book.entries, period);
    if (!chosen) book.add({ kind: "plu-report", time: now });
    return { ...figures, text: ruled([...top, interval, ...pluSections(figures)]).join("\n") };
  },
  render: ({ text }) => text,
});

const cash = defineOperation({
  summary: "record a deposit in the drawer, or a withdrawal",
  parameters: {
    book: BOOK,
    amount: { summary: "negative for a withdrawal", format: decimal(-MAX_AMOUNT, MAX_AMOUNT) },
  },
  run(_, { book, amount }) {
    Book.openOrBegin(book).add({ kind: "cash", amount });
    return { [amount < 0 ? "withdrawn" : "deposited"]: formatDecimal(Math.abs(amount)) };
  },
});

const stock = defineOperation({
  summary: "put goods into stock, or take them out",
  parameters: {
    book: BOOK,
    item: { summary: "the item's code, or its name if it has none", format: PRINTABLE },
    quantity: {
      summary: "negative to take out",
      format: decimal(-MAX_QUANTITY, MAX_QUANTITY, QUANTITY_PLACES),
    },
  },
  run(_, { book: path, item, quantity }) {
    const book = Book.openOrBegin(path);
    const held = stockAfter(book.entries).get(item) ?? 0;
    if (held + quantity < 0) {
      throw new Failure(`only ${formatQuantity(held)} of ${quote(item)} are in stock`);
    }
    book.add({ kind: "stock", code: item, quantity });
    return { item, stock: formatQuantity(held + quantity) };
  },
});

export const BOOK_OPERATIONS: Operations = {
  "x-report": xReport,
  "z-report": zReport,
  "plu-report": pluReport,
  cash,
  stock,
};

function daily({ entries }: Book, title: string, now: number): DailyFigures & { text: string } {
  const figures = dailyFigures(entries);
  const lines = ruled([...heading(entries, title, now), ...dailySections(figures)]);
  return { ...figures, text: lines.join("\n") };
}
