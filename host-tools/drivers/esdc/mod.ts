import { PIN_FIELD } from "../../../devices/taxcore-se/settings.ts";
import { type Field, JSON_VALUE, matching, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { drawQrCode } from "../qr-code.ts";
import { EsdcClient } from "./client.ts";
import { SAMPLE_SALE } from "./sample.ts";

const HEADER_VALUE = matching(/^[!-~][ -~]*$/, "printable ASCII");

/** Nothing is checked here, so that the user gets the E-SDC's own refusal. */
const REQUEST_FIELDS = {
  invoiceType: text("Normal, ProForma, Copy, Training or Advance"),
  transactionType: text("Sale or Refund"),
  items: json("a list of {name, quantity, unitPrice, labels, totalAmount, gtin}"),
  payment: json("a list of {amount, paymentType}"),
  cashier: text("who is at the till"),
  buyerId: text("the buyer's tax number"),
  buyerCostCenterId: text("the buyer's cost centre"),
  invoiceNumber: text("the till's own number"),
  dateAndTimeOfIssue: text("the till's own time"),
  referentDocumentNumber: text("the invoice that a copy or a refund is of"),
  referentDocumentDT: text("the time of that invoice"),
  options: json("{omitQRCodeGen, omitTextualRepresentation}"),
};

const status = defineOperation({
  summary: "read the E-SDC's state and tax rates",
  parameters: {},
  run: ({ port }) => new EsdcClient(port).get("status"),
});

const pin = defineOperation({
  summary: "give the card its PIN",
  parameters: { pin: PIN_FIELD },
  async run({ port }, { pin }) {
    await new EsdcClient(port).verifyPin(pin);
    return { accepted: true };
  },
});

const environment = defineOperation({
  summary: "read the tax authority's name and addresses",
  parameters: { pin: PIN_FIELD },
  async run({ port }, { pin }) {
    const client = new EsdcClient(port);
    await client.unlock(pin);
    return await client.get("environment-parameters");
  },
});

const invoice = defineOperation({
  summary: "issue an invoice; what is not given comes from a sample sale",
  parameters: {
    ...REQUEST_FIELDS,
    "request-id": { summary: "to recover it by", format: HEADER_VALUE, optional: true },
    language: { summary: "such as sr-Cyrl-RS", format: HEADER_VALUE, optional: true },
    pin: PIN_FIELD,
  },
  async run({ port }, { pin, language, "request-id": requestid, ...fields }) {
    const client = new EsdcClient(port);
    await client.unlock(pin);
    const headers = given({ requestid, "accept-language": language });
    return await client.createInvoice({ ...SAMPLE_SALE, ...given(fields) }, headers);
  },
  render: renderInvoice,
});

const recover = defineOperation({
  summary: "fetch an invoice again",
  parameters: { "request-id": { summary: "the id it was asked for under", format: HEADER_VALUE } },
  run: ({ port }, values) => new EsdcClient(port).recover(values["request-id"]),
  render: renderInvoice,
});

export const driver: Driver = {
  operations: { status, pin, environment, invoice, recover },
  loadExercise: () => import("./exercise.ts"),
};

function renderInvoice(result: Record<string, unknown>): string {
  const url = String(result.verificationUrl);
  const journal = String(result.journal ?? result.invoiceNumber).replaceAll("\r\n", "\n").trimEnd();
  return [journal, ...result.verificationQRCode ? [drawQrCode(url)] : [], url].join("\n");
}

function given<Value>(values: Record<string, Value | undefined>): Record<string, Value> {
  const entries = Object.entries(values);
  return Object.fromEntries(
    entries.filter((entry): entry is [string, Value] => entry[1] !== undefined),
  );
}

function text(summary: string): Field {
  return { summary, format: TEXT, optional: true };
}

function json(summary: string): Field {
  return { summary, format: JSON_VALUE, optional: true };
}
