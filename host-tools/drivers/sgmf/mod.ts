import type { JsonObject } from "../../../bus/net/api.ts";
import { INVOICE_STATUS } from "../../../devices/sgmf/protocol/codes.ts";
import type { Declaration } from "../../../devices/sgmf/protocol/messages.ts";
import { digits } from "../../../devices/sgmf/shapes.ts";
import { type Field, JSON_VALUE, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Driver, type Operation } from "../driver.ts";
import { drawQrCode } from "../qr-code.ts";
import { ask } from "./client.ts";

const SAMPLE_ITEMS = [
  { name: "Refresco", "tax-category-code": "B", count: 2, "unit-price": 58.5 },
  { name: "Pão", "tax-category-code": "A", "unit-price": 10 },
];

const INVOICE_ID = {
  code: { summary: "the invoice's code", format: digits(12) },
  number: { summary: "the invoice's number", format: digits(8) },
} as const;

/** They go as typed, so that the user gets the machine's own refusal. */
const DRAFT = {
  "items-info": {
    summary: "a list of {name, tax-category-code, unit-price, count, discount, barcode}",
    format: JSON_VALUE,
    optional: true,
  },
  "invoice-issuer": { summary: "the cashier", format: TEXT, default: "ADMIN" },
  "request-id": text("makes it safe to send the same request again"),
  "POS-SN": text("the till's serial number"),
  "buyer-tpin": text("the buyer's NUIT"),
  "buyer-vat-acc-name": text("the buyer's tax account"),
  "buyer-name": text("the buyer's name"),
  "buyer-address": text("the buyer's address"),
  "buyer-tel": text("the buyer's telephone number"),
  memo: text("a remark"),
  "sale-type": text("0 if it is paid, 1 if it is on credit"),
  "currency-type": text("the currency, if not MT"),
  "conversion-rate": text("meticais to one unit of the currency"),
} as const;

const invoice = defineOperation({
  summary: "issue an invoice; a sample one, without items-info",
  parameters: DRAFT,
  run: ({ port }, draft) =>
    ask(port, "invoices", { ...draft, "items-info": draft["items-info"] ?? SAMPLE_ITEMS }),
  render: renderInvoice,
});

const lookup = defineOperation({
  summary: "get a copy of an invoice, or ask the SGMF for another machine's",
  parameters: INVOICE_ID,
  run: ({ port }, { code, number }) => ask(port, `invoices/${code}/${number}`),
  render: renderInvoice,
});

const upload = defineOperation({
  summary: "queue again an invoice that the SGMF refused",
  parameters: INVOICE_ID,
  async run({ port }, { code, number }) {
    const { upload } = await ask(port, `invoices/${code}/${number}/upload`, {});
    return { upload };
  },
});

export const driver: Driver = {
  operations: {
    status: plain("read the machine's state, ranges, limits and tax rates", "status"),
    invoice,
    "credit-note": note("refund an invoice; all of it, without items-info", "creditNote"),
    "debit-note": note("add to an invoice; as much again, without items-info", "debitNote"),
    lookup,
    upload,
    sync: plain("do now all that is due with the SGMF, initialisation included", "sync", {}),
    reactivate: plain("ask the SGMF to unlock the machine", "reactivate", {}),
    retire: plain("return the unused numbers, and never issue an invoice again", "retire", {}),
  },
  loadExercise: () => import("./exercise.ts"),
};

function text(summary: string): Field<string> & { optional: true } {
  return { summary, format: TEXT, optional: true };
}

function plain(summary: string, path: string, content?: object): Operation {
  return defineOperation({ summary, parameters: {}, run: ({ port }) => ask(port, path, content) });
}

function note(summary: string, kind: keyof typeof INVOICE_STATUS): Operation {
  return defineOperation({
    summary,
    parameters: { ...INVOICE_ID, ...DRAFT },
    async run({ port }, { code, number, ...draft }) {
      const found = await ask(port, `invoices/${code}/${number}`);
      const original = found["declaration-info"] as Declaration;
      return await ask(port, "invoices", {
        ...draft,
        "invoice-status": INVOICE_STATUS[kind],
        "old-invoice-code": code,
        "old-invoice-number": number,
        "currency-type": draft["currency-type"] ?? original["currency-type"],
        "conversion-rate": draft["conversion-rate"] ?? original["conversion-rate"],
        "items-info": draft["items-info"] ?? itemsOf(original),
      });
    },
    render: renderInvoice,
  });
}

function itemsOf(declaration: Declaration): object[] {
  return declaration["items-info"].map((item) => ({
    name: item.name,
    barcode: item.barcode,
    "tax-category-code": item["tax-category-code"],
    count: item.count,
    "unit-price": item["unit-price"],
    discount: Math.abs(item.discount ?? 0),
  }));
}

/** Another machine's invoice comes without a receipt. */
function renderInvoice(answer: JsonObject): string {
  const { receipt, upload, "verification-url": url } = answer;
  if (!Array.isArray(receipt)) return JSON.stringify(answer["declaration-info"], null, 2);
  return [...receipt, drawQrCode(String(url)), url, `upload: ${upload}`].join("\n");
}
