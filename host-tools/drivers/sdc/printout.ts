/** A receipt on paper, laid out as in sections 6.23 to 6.28 and 10 to 16 of the CIS part. */

import {
  isSigned,
  type Receipt,
  type ReceiptData,
  type ReceiptType,
  type Stamp,
  WIRE_TIME,
} from "../../../devices/sdc/receipt.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { centred, formatQuantity, row, ruled, wrapped } from "./paper.ts";
import {
  discountedAmount,
  fullAmount,
  type Item,
  itemsSold,
  type Sale,
  TAX_LABELS,
} from "./sale.ts";

const TITLES: Readonly<Partial<Record<ReceiptType, string>>> = {
  C: "COPY",
  T: "TRAINING MODE",
  P: "PROFORMA",
};

export function printout(sale: Sale, receipt: Receipt): string[] {
  const { data } = receipt;
  const title = centred(TITLES[data.type]);
  return ruled([
    [sale.shop, sale.address, `TIN: ${data.tin}`].flatMap(centred),
    [...title, ...preface(sale, data)],
    sale.items.flatMap((item) => itemLines(item, data)),
    totalLines(sale, data),
    [...paymentLines(sale, data), ...title],
    data.type === "N" ? [] : centred("THIS IS NOT AN OFFICIAL RECEIPT"),
    sdcLines(receipt),
    tillLines(data),
    centred("THANK YOU"),
  ]);
}

/** What the QR code on a VSDC's receipt holds (7.24.7 of its specification). */
export function qrText({ serial, typeCounter, time, internalData, signature }: Stamp): string {
  const [date, clock] = WIRE_TIME.format(time).replace(/[/:]/g, "").split(" ");
  return [date, clock, serial, typeCounter, internalData, signature].join("#");
}

function preface(
  { original, clientPhone }: Sale,
  { transaction, clientTin }: ReceiptData,
): string[] {
  const reference = original === undefined ? undefined : `REF. NORMAL RECEIPT#: ${original}`;
  const refund = transaction === "R" ? ["REFUND", reference] : [];
  const client = [
    clientTin && `Client ID: ${clientTin}`,
    clientPhone && `Client phone: ${clientPhone}`,
  ];
  return [...refund, ...client].flatMap(centred);
}

function itemLines(item: Item, data: ReceiptData): string[] {
  const group = TAX_LABELS.indexOf(item.tax);
  const label = isExempt(data, group) ? "A-EX" : item.tax;
  const quantity = formatQuantity(item.quantity);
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
