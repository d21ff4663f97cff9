/** An invoice as text, for a till to print. */

import { dateFormat } from "../../firmware/codec/calendar.ts";
import { divideRounding } from "../../firmware/codec/decimal.ts";
import { PLACES, total, toUnits } from "./amounts.ts";
import { CategoryType } from "./configuration.ts";
import type { InvoiceRequest, InvoiceResult, Item, TaxItem } from "./invoice.ts";
import type { Language } from "./languages.ts";

const WIDTH = 40;
const LINE_END = "\r\n";
const FULL_LINE = new RegExp(`.{1,${WIDTH}}`, "gu");
/** A till's text must not be able to add lines of its own, or to command a printer. */
const CONTROLS = /[\p{Cc}\p{Zl}\p{Zp}]/gu;
const TIME_LAYOUT = "DD.MM.YYYY. hh:mm:ss";
const ITEM_COLUMNS = [14, 10, 16];
const TAX_COLUMNS = [6, 11, 9, 14];
const FISCAL_TYPES: readonly string[] = ["Normal", "Advance"];

export class Journal {
  constructor(
    private readonly request: InvoiceRequest,
    private readonly result: Omit<InvoiceResult, "journal">,
    private readonly language: Language,
    private readonly zone: number,
  ) {}

  print(): string {
    const { words, invoiceTypes, transactionTypes } = this.language;
    const { invoiceType, transactionType, items } = this.request;
    const fiscal = FISCAL_TYPES.includes(invoiceType);
    return [
      centred(` ${fiscal ? words.start : words.notFiscal} `, "="),
      ...this.heading(),
      centred(`${invoiceTypes[invoiceType][0]} ${transactionTypes[transactionType][0]}`, "-"),
      words.name +
      columns(ITEM_COLUMNS, words.price, words.quantity, words.total).slice(words.name.length),
      ...items.flatMap((item) => this.item(item)),
      rule("-"),
      ...this.totals(),
      rule("="),
      ...this.taxes(),
      rule("="),
      ...this.numbers(),
      centred(` ${fiscal ? words.end : words.notFiscal} `, "="),
    ].flatMap(wrap).map((line) => line + LINE_END).join("");
  }

  private heading(): string[] {
    const { request, result, language: { words } } = this;
    const { tin, businessName, locationName, address, district } = result;
    return [
      ...[tin, businessName, locationName, address, district].map((line) =>
        centred(line, " ").trimEnd()
      ),
      ...entry(words.cashier, request.cashier),
      ...entry(words.buyer, request.buyerId),
      ...entry(words.costCenter, request.buyerCostCenterId),
      ...entry(words.tillNumber, request.invoiceNumber),
      ...entry(words.tillTime, this.time(request.dateAndTimeOfIssue)),
      ...entry(words.referentNumber, request.referentDocumentNumber),
      ...entry(words.referentTime, this.time(request.referentDocumentDT)),
    ];
  }

  private item({ name, labels, unitPrice, quantity, totalAmount }: Item): string[] {
    const sign = this.request.transactionType === "Refund" ? "-" : "";
    const count = String(quantity).replace(".", this.language.decimalPoint);
    return [
      `${name} (${labels.join(", ")})`,
      columns(ITEM_COLUMNS, this.money(unitPrice), count, sign + this.money(totalAmount)),
    ];
  }

  private totals(): string[] {
    const { request, result, language: { words, payments } } = this;
    return [
      ...entry(words[request.transactionType], this.money(result.totalAmount)),
      ...request.payment.flatMap(({ paymentType, amount }) =>
        entry(payments[paymentType], this.money(amount))
      ),
    ];
  }

  private taxes(): string[] {
    const { result: { taxItems }, language: { words } } = this;
    const sum = total(taxItems.map(({ amount }) => toUnits(amount)));
    return [
      columns(
        TAX_COLUMNS,
        words.label.padEnd(TAX_COLUMNS[0]),
        words.taxName,
        words.rate,
        words.tax,
      ),
      ...taxItems.map((item) => this.tax(item)),
      rule("-"),
      ...entry(words.totalTax, this.units(sum)),
    ];
  }

  private tax({ label, categoryName, categoryType, rate, amount }: TaxItem): string {
    const unit = categoryType === CategoryType.perQuantity ? "" : "%";
    const figures = [this.money(rate) + unit, this.money(amount)];
    return columns(TAX_COLUMNS, label.padEnd(TAX_COLUMNS[0]), categoryName, ...figures);
  }

  private numbers(): string[] {
    const { result, language: { words } } = this;
    return [
      ...entry(words.time, this.time(result.sdcDateTime)),
      ...entry(words.number, result.invoiceNumber),
      ...entry(words.counter, result.invoiceCounter),
    ];
  }

  private money(amount: number): string {
    return this.units(toUnits(amount));
  }

  /** To two places. */
  private units(amount: bigint): string {
    const { thousands, decimalPoint } = this.language;
    const digits = String(divideRounding(amount, 10n ** BigInt(PLACES - 2))).padStart(3, "0");
    return digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, thousands) + decimalPoint +
      digits.slice(-2);
  }

  private time(iso: string | undefined): string | undefined {
    return iso && dateFormat(TIME_LAYOUT, this.zone).format(Date.parse(iso));
  }
}

function rule(character: string): string {
  return character.repeat(WIDTH);
}

function centred(text: string, filler: string): string {
  return text.padStart((WIDTH + text.length) >> 1, filler).padEnd(WIDTH, filler);
}

/** The value is at the right, on a line of its own if it has to be. */
function entry(label: string, value: string | undefined): string[] {
  if (value === undefined) return [];
  const room = WIDTH - `${label}: `.length;
  if (value.length <= room) return [`${label}: ${value.padStart(room)}`];
  return [`${label}:`, value.padStart(WIDTH)];
}

/** Each cell ends at its column's right edge, or as soon after as leaves a space before it. */
function columns(widths: readonly number[], ...cells: string[]): string {
  let edge = 0;
  return cells.reduce((line, cell, index) => {
    edge += widths[index];
    return line + (index === 0 ? cell : ` ${cell}`).padStart(edge - line.length);
  }, "");
}

function wrap(line: string): string[] {
  return line.replace(CONTROLS, " ").match(FULL_LINE) ?? [];
}
