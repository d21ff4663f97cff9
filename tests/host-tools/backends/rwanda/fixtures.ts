import { parseReceiptData } from "../../../../devices/sdc/receipt.ts";
import {
  encryptReport,
  receiptXml,
  REPORT_TAIL,
  reportHead,
} from "../../../../devices/sdc/report.ts";
import { encryptInternalData, signReceipt } from "../../../../devices/sdc/signature.ts";
import { parseServerAnswer } from "../../../../devices/sdc/task.ts";
import { addToTotals, NO_TOTALS } from "../../../../devices/sdc/totals.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { backend } from "../../../../host-tools/backends/rwanda/mod.ts";

export const SERIAL = "SDC999123456";
export const HEX_KEYS = { key: "11".repeat(32), intkey: "22".repeat(32), shakey: "33".repeat(32) };
export const HEADERS = { "content-type": "text/xml", TSN: SERIAL, TMM: "1", TSW: "1", TSS: "1.00" };
const key = (name) => Uint8Array.fromHex(HEX_KEYS[name]);

/** A new device's receipts, one for each label. */
export function history(labels, tax = "180.61") {
  let totals = NO_TOTALS;
  return labels.split(" ").map((label, index) => {
    const data = parseReceiptData(
      `${label}ABC01012345,123456789,02/03/2026 10:00:00,${index + 1},` +
        `0.00,18.00,0.00,0.00,0.00,1184.00,0.00,0.00,0.00,${tax},0.00,0.00`,
    );
    totals = addToTotals(totals, data);
    const totalCounter = totals.receipts;
    const typeCounter = totals.byType[data.type];
    const stamp = { serial: SERIAL, label, time: data.time, typeCounter, totalCounter };
    const internal = {
      salesTax: Math.floor(totals.salesTax / 100),
      refundTax: Math.floor(totals.refundTax / 100),
      zReports: 0,
      totalCounter,
    };
    const seals = "NC".includes(data.type)
      ? {
        signature: signReceipt(key("shakey"), data, stamp),
        internalData: encryptInternalData(key("intkey"), internal),
      }
      : { signature: "", internalData: "" };
    return { data, stamp: { ...stamp, ...seals }, text: "<TEA & BREAD>" };
  });
}

export function reportXml(receipts, more = "") {
  const head = reportHead({ serial: SERIAL, tin: "123456789", lastAudits: {}, audit: "remote" });
  return head + receipts.map(receiptXml).join("") + more + REPORT_TAIL;
}

export const encrypt = (xml) => encryptReport(key("key"), xml);
export const auditFile = (receipts) => encrypt(reportXml(receipts));

/** The server without its socket. */
export async function authority(settings = {}) {
  const events = [];
  const values = parseFields("setting", backend.settings, { ...HEX_KEYS, ...settings });
  const service = await backend.open(values, (event) => events.push(event));
  const request = (method, path, body = new Uint8Array(), headers = {}) =>
    service.handle(new Request(`http://127.0.0.1${path}`, { method, headers }), body);
  return {
    request,
    named: (name) => events.filter(({ event }) => event === name),
    async post(file, headers = HEADERS) {
      return parseServerAnswer(await request("POST", "/report", file, headers).text());
    },
  };
}

export async function operate(name, given, settings = HEX_KEYS) {
  const { parameters, run } = backend.operations[name];
  const values = parseFields("argument", parameters, given);
  return await run(parseFields("setting", backend.settings, settings), values);
}
