/** 3.2: the lines of a fiscal receipt, and the address in its QR code. */

import { dateFormat, SECOND } from "../../firmware/codec/calendar.ts";
import { formatDecimal, sum } from "../../firmware/codec/decimal.ts";
import { toCents, toFine } from "./amounts.ts";
import type { Invoice } from "./journal.ts";
import { INVOICE_STATUS } from "./protocol/codes.ts";
import { LOCAL_TIME, ZONE } from "./protocol/fiscal-code.ts";
import type { Declaration, DeclaredItem } from "./protocol/messages.ts";

const WIDTH = 40;
const RULE = "-".repeat(WIDTH);
const PRINTED_TIME = dateFormat("DD/MM/YYYY hh:mm:ss", ZONE);
const VERIFICATION_PATH = "/search/invoiceinspection/invoiceVerification";
/** As in the specification's example. */
const URL_AMOUNT_CHARACTERS = 13;

export function verificationUrl(site: string, terminalId: string, invoice: Invoice): string {
  const { declaration, taxpayer } = invoice;
  const INV = {
    IC: declaration["invoice-code"],
    IN: declaration["invoice-number"],
    TPIN: taxpayer.tpin,
    MACH: terminalId,
    DATE: LOCAL_TIME.format(declaration["invoicing-time"] * SECOND),
    AMT: formatDecimal(toCents(declaration["total-amount"])).padStart(URL_AMOUNT_CHARACTERS, "0"),
    FSC: declaration["fiscal-code"],
  };
  return `${site}${VERIFICATION_PATH}?x=${encodeURIComponent(JSON.stringify({ INV }))}`;
}

export function printReceipt(terminalId: string, invoice: Invoice, copy: boolean): string[] {
  const { declaration, taxpayer } = invoice;
  const { "invoice-code": code, "buyer-tpin": buyer, "items-info": items } = declaration;
  const time = PRINTED_TIME.format(declaration["invoicing-time"] * SECOND);
  const refund = declaration["invoice-status"] === INVOICE_STATUS.creditNote;
  const kind = copy ? "C" : refund ? "OD" : "OV";
  const original = `${declaration["old-invoice-code"]}/${declaration["old-invoice-number"]}`;
  return [
    "AT-INÍCIO DO TALÃO FISCAL",
    taxpayer.name,
    taxpayer.address,
    row("NUIT", taxpayer.tpin),
    row("RMF", code),
    RULE,
    ...buyer ? [row("NUIT DE CLIENTE:", buyer)] : [],
    row("CÓDIGO DA FACTURA:", code),
    row("Nr. DA FACTURA:", `${declaration["invoice-number"]} ${kind}`),
    ...declaration["old-invoice-code"] ? [row("FACTURA ORIGINAL:", original)] : [],
    row("DATA:", time),
    RULE,
    ...items.flatMap(itemLines),
    RULE,
    row("TOTAL:", `${money(declaration["total-amount"])} ${declaration["currency-type"]}`),
    ...taxLines(declaration),
    row("TIPO DE VENDA:", declaration["sale-type"] === 0 ? "CASH" : "CRÉDITO"),
    row("EMITIDO POR:", declaration["invoice-issuer"]),
    RULE,
    row("SGMF ID:", terminalId),
    row("DATA&HORA:", time),
    row("CÓDIGO FISCAL:", declaration["fiscal-code"].replace(/\d{5}(?!$)/g, "$& ")),
    "AT-FIM DO TALÃO FISCAL",
  ].flatMap(wrap);
}

function itemLines(item: DeclaredItem): string[] {
  const sold = `  ${withComma(item.count)} x ${money(item["unit-price"])}`;
  const discount = item.discount ? ` - ${money(Math.abs(item.discount))}` : "";
  return [item.name, row(sold + discount, money(item.amount) + item["tax-category-code"])];
}

function taxLines({ "items-info": items, "tax-info": taxes }: Declaration): string[] {
  const columns = (label: string, base: string, tax: string): string =>
    row(label, `${base} ${tax.padStart(WIDTH / 3)}`);
  const lines = taxes.map(({ "tax-code": code, "tax-rate": rate, "tax-value": tax }) => {
    const taxed = items.filter((item) => item["tax-category-code"] === code);
    const base = sum(taxed.map(({ amount }) => toCents(amount))) - toCents(tax);
    const label = `${code}=${withComma(toFine(rate) / 100)}%`;
    return columns(label, formatDecimal(base, 2, ","), money(tax));
  });
  return [columns("Taxa", "Base", "Valor da Taxa"), ...lines];
}

function money(amount: number): string {
  return formatDecimal(toCents(amount), 2, ",");
}

function withComma(value: number): string {
  return String(value).replace(".", ",");
}

function row(left: string, right: string): string {
  return `${left} ${right.padStart(WIDTH - left.length - 1)}`;
}

function wrap(line: string): string[] {
  return line.match(new RegExp(`.{1,${WIDTH}}`, "gu")) ?? [];
}
