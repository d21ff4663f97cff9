/** The operations of the XML protocol. */

import { isJsonObject } from "../../../bus/net/api.ts";
import { isSigned, WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { RECEIVE_COMMANDS, SEND_COMMANDS } from "../../../devices/vsdc/exchanges.ts";
import { TILL_COMMANDS } from "../../../devices/vsdc/protocol.ts";
import { checkRows, type LooseRow } from "../../../devices/vsdc/rows.ts";
import { SETTINGS } from "../../../devices/vsdc/settings.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { JSON_VALUE, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { drawQrCode } from "../qr-code.ts";
import { printout, qrText } from "../sdc/printout.ts";
import { receiptDataOf } from "../sdc/sale.ts";
import { bookOf, SALE_FIELDS, saleOf } from "../sdc/selling.ts";
import { XmlTill } from "./xml-till.ts";

const { resume: _, ...RECEIPT_FIELDS } = SALE_FIELDS;
const { vr1, vr2, vr3, vr4 } = SETTINGS;

const status = defineOperation({
  summary: "read the serial number, versions, Z number and last upload (STATUS)",
  parameters: {},
  async run({ port }) {
    const text = await new XmlTill(port).ask("STATUS");
    const [serial, firmware, hardware, zReport, remote] = text.split(",");
    const lastRemoteAudit = remote || null;
    return { serial, firmware, hardware, zReport: Number(zReport), lastRemoteAudit };
  },
});

const sell = defineOperation({
  summary: "have a receipt signed, print it, and send its text to the journal",
  parameters: {
    ...RECEIPT_FIELDS,
    number: {
      ...RECEIPT_FIELDS.number,
      summary: "the till's number for the receipt (the book's next, or the next total counter)",
    },
    ...{ vr1, vr2, vr3, vr4 },
  },
  async run(session, values) {
    const till = new XmlTill(session.port);
    const book = bookOf(values);
    const number = values.number ?? (book ? undefined : await till.countReceipts() + 1);
    const sale = saleOf({ ...values, number, resume: false }, session.now(), book);
    const rates = [values.vr1, values.vr2, values.vr3, values.vr4];
    const data = receiptDataOf(sale, { tin: await till.owner(), rates });
    const sign = async () => ({ data, stamp: await till.sign(data, sale.clientPhone) });
    const { stamp } = await (book?.record(sale, sign) ?? sign());
    const text = printout(sale, { data, stamp }).join("\n");
    // Only normal receipts go in the journal (6.5).
    if (data.type === "N") await till.ask("EJ_DATA", `${text}\n`);
    const [total, tax] = [data.amounts, data.taxes].map((parts) => formatDecimal(sum(parts)));
    const qr = isSigned(data.type) ? qrText(stamp) : null;
    const time = WIRE_TIME.format(stamp.time);
    return { number: sale.number, total, tax, ...stamp, time, qr, text };
  },
  render: ({ text, qr }) => qr === null ? text : `${text}\n${drawQrCode(qr)}`,
});

const ask = defineOperation({
  summary: "send one of the eight till commands",
  parameters: {
    command: { summary: "the command", format: oneOf(...TILL_COMMANDS) },
    data: { summary: "its data, as it is on the wire", format: TEXT, default: "" },
  },
  run: async ({ port }, { command, data }) => ({
    data: await new XmlTill(port).ask(command, data),
  }),
});

const send = defineOperation({
  summary: "queue records for the authority",
  parameters: {
    command: {
      summary: "their kind",
      format: oneOf(...SEND_COMMANDS.filter((command) => command !== "SEND_RECEIPT")),
    },
    rows: { summary: "one object of tags, or a list of them", format: JSON_VALUE },
  },
  async run({ port }, { command, rows: given }) {
    const list = [given].flat();
    if (!list.every(isJsonObject)) throw new UsageError("each row must be a JSON object");
    const rows = checkRows(command, list as LooseRow[]);
    if (rows instanceof Malformed) throw new UsageError(rows.reason);
    await new XmlTill(port).ask(command, rows);
    return { queued: rows.length };
  },
});

const receive = defineOperation({
  summary: "read the device's copy of the authority's records",
  parameters: { command: { summary: "their kind", format: oneOf(...RECEIVE_COMMANDS) } },
  run: async ({ port }, { command }) => ({ rows: await new XmlTill(port).receive(command) }),
});

export const XML_OPERATIONS: Operations = { status, sell, ask, send, receive };
