/** A receipt on paper, laid out as in sections 6.23 to 6.28 and 10 to 16 of the CIS part. */

import {
  isSigned,
  type Receipt,
  type ReceiptData,
  type ReceiptType,
  WIRE_TIME,
} from "../../../devices/sdc/receipt.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import {
  discountedAmount,
  fullAmount,
  type Item,
  itemsSold,
  QUANTITY_PLACES,
  type Sale,
  TAX_LABELS,
} from "./sale.ts";

export const PAPER_COLUMNS = 40;
const RULE = "-".repeat(PAPER_COLUMNS);
/** As many whole words as fit on a line, or else as much as fits of one word. */
const LINE_OF_WORDS = new RegExp(
  `\\S.{0,${PAPER_COLUMNS - 1}}(?=\\s|$)|\\S{${PAPER_COLUMNS}}`,
  "gu",
);

const TITLES: Readonly<Partial<Record<ReceiptType, string>>> = {
  C: "COPY",
  T: "TRAINING MODE",
  P: "PROFORMA",
};

export function printout(sale: Sale, receipt: Receipt): string[] {
  const { data } = receipt;
  const title = centred(TITLES[data.type]);
  const sections = [
    [sale.shop, sale.address, `TIN: ${data.tin}`].flatMap(centred),
    [...title, ...preface(sale, data)],
    sale.items.flatMap((item) => itemLines(item, data)),
    totalLines(sale, data),
    [...paymentLines(sale, data), ...title],
    data.type === "N" ? [] : centred("THIS IS NOT AN OFFICIAL RECEIPT"),
    sdcLines(receipt),
    tillLines(data),
    centred("THANK YOU"),
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines) => [RULE, ...lines]).slice(1);
}

function preface({ original }: Sale, { transaction, clientTin }: ReceiptData): string[] {
  const reference = original === undefined ? undefined : `REF. NORMAL RECEIPT#: ${original}`;
  const refund = transaction === "R" ? ["REFUND", reference] : [];
  return [...refund, clientTin && `Client ID: ${clientTin}`].flatMap(centred);
}

function itemLines(item: Item, data: ReceiptData): string[] {
  const group = TAX_LABELS.indexOf(item.tax);
  const label = isExempt(data, group) ? "A-EX" : item.tax;
  const quantity = formatDecimal(item.quantity, QUANTITY_PLACES).replace(/0$/, "");
  const discount = `discount -${formatDecimal(item.discount ?? 0).replace(/\.00$/, "")}%`;
  const due = discountedAmount(item);
  return [
    ...wrapped(item.name),
    ...row(`  ${formatDecimal(item.price)} x ${quantity}`, money(fullAmount(item), data) + label),
    ...item.discount ? row(`  ${discount}`, money(due, data) + label) : [],
    ...item.void ? row("  VOID", money(-due, data) + label) : [],
  ];
}

/** A group with a rate is always shown, and one without only if something was sold in it. */
function totalLines(sale: Sale, data: ReceiptData): string[] {
  const { rates, amounts, taxes } = data;
  const used = new Set(itemsSold(sale).map(({ tax }) => tax));
  const amountLines = TAX_LABELS.flatMap((tax, group) => {
    if (rates[group] === 0 && !used.has(tax)) return [];
    const rate = isExempt(data, group) ? "EX" : `${formatDecimal(rates[group])}%`;
    return row(`TOTAL ${tax}-${rate}`, money(amounts[group], data));
  });
  const taxLines = TAX_LABELS.flatMap((tax, group) =>
    rates[group] === 0 ? [] : row(`TOTAL TAX ${tax}`, money(taxes[group], data))
  );
  return [
    ...row("TOTAL", money(sum(amounts), data)),
    ...amountLines,
    ...taxLines,
    ...row("TOTAL TAX", money(sum(taxes), data)),
  ];
}

/** Nothing is paid for a pro forma. */
function paymentLines(sale: Sale, data: ReceiptData): string[] {
  return [
    ...data.type === "P" ? [] : row(sale.payment.toUpperCase(), money(sum(data.amounts), data)),
    ...row("ITEMS NUMBER", `${itemsSold(sale).length}`),
  ];
}

function sdcLines({ data, stamp }: Receipt): string[] {
  const [date, time] = WIRE_TIME.format(stamp.time).split(" ");
  const proofs = [
    "Internal Data:",
    dashed(stamp.internalData),
    "Receipt Signature:",
    dashed(stamp.signature),
  ];
  return [
    ...centred("SDC INFORMATION"),
    ...row(`Date: ${date}`, `Time: ${time}`),
    ...row("SDC ID:", stamp.serial),
    ...row("RECEIPT NUMBER:", `${stamp.typeCounter}/${stamp.totalCounter} ${stamp.label}`),
    ...isSigned(data.type) ? proofs.flatMap(centred) : [],
  ];
}

function tillLines(data: ReceiptData): string[] {
  const [date, time] = WIRE_TIME.format(data.time).split(" ");
  return [
    ...row("RECEIPT NUMBER:", `${data.number}`),
    ...row(`DATE: ${date}`, `TIME: ${time}`),
    ...row("MRC:", data.mrc),
  ];
}

function isExempt({ rates }: ReceiptData, group: number): boolean {
  return TAX_LABELS[group] === "A" && rates[group] === 0;
}

/** A refund is negative on paper, though not on the wire. */
function money(amount: number, { transaction }: ReceiptData): string {
  return formatDecimal(transaction === "R" ? -amount : amount);
}

function dashed(text: string): string {
  return text.replace(/.{4}(?!$)/g, "$&-");
}

function row(left: string, right: string): string[] {
  if (left.length + right.length >= PAPER_COLUMNS) {
    return [...wrapped(left), right.padStart(PAPER_COLUMNS)];
  }
  return [left + right.padStart(PAPER_COLUMNS - left.length)];
}

function centred(text = ""): string[] {
  return wrapped(text).map((line) => line.padStart((PAPER_COLUMNS + line.length) >> 1));
}

function wrapped(text: string): string[] {
  return (text.match(LINE_OF_WORDS) ?? []).map((line) => line.trimEnd());
}
