import { openAnswer, sealRequest } from "../../../../devices/sgmf/protocol/envelope.ts";
import { fiscalCode } from "../../../../devices/sgmf/protocol/fiscal-code.ts";
import { decodeSecret } from "../../../../devices/sgmf/protocol/secret.ts";
import { invoiceCodeOf, TEST_SECRET } from "../../../../devices/sgmf/protocol/test-terminal.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { Random } from "../../../../firmware/random.ts";
import { Authority } from "../../../../host-tools/backends/sgmf/authority.ts";
import { Ledger } from "../../../../host-tools/backends/sgmf/ledger.ts";
import { operations } from "../../../../host-tools/backends/sgmf/operations.ts";
import { scratch } from "../../../support/cli.ts";

export const ID = "999900000001";
export const CODE = invoiceCodeOf(ID);
export const KEY = decodeSecret(TEST_SECRET);
export const NOW = Date.UTC(2026, 0, 15);

/** A server on a scratch folder, for `using`. */
export function rig() {
  const folder = scratch();
  const random = new Random(encodeUtf8("sgmf"));
  let ledger = Ledger.create(folder.path);
  const post = (body) =>
    new Authority(ledger, random)
      .answer(encodeUtf8(body), { now: NOW, server: { host: "localhost", port: 80 } });
  function ask(busId, content = {}, device = ID, credential = KEY) {
    const head = { device, serial: "000000", busId };
    const body = post(sealRequest(head, { id: device, ...content }, credential, random));
    const { data } = JSON.parse(body).message.body;
    if (data.bus_id === "unknown") return JSON.parse(data.content);
    return openAnswer(encodeUtf8(body), head, credential);
  }
  function operate(name, given = {}) {
    const { parameters, run } = operations[name];
    return run({ state: folder.path }, parseFields("argument", parameters, given));
  }
  return {
    random,
    post,
    ask,
    operate,
    upload: (number, fields, id = ID) =>
      ask("INVOICE-REPORT-R", report(number, fields, id), id).code,
    contents: () =>
      ledger.terminals().map((terminal) => [
        terminal,
        [...ledger.invoicesOf(terminal.id), ...ledger.entries("alarms", terminal.id)],
      ]),
    restart() {
      ledger[Symbol.dispose]();
      ledger = Ledger.open(folder.path);
    },
    [Symbol.dispose]() {
      ledger[Symbol.dispose]();
      folder[Symbol.dispose]();
    },
  };
}

/** The content of an upload with a sound fiscal code. */
export function report(number, { total = 1000, tpin = "400000001", ...fields } = {}, id = ID) {
  const inputs = { tpin, code: invoiceCodeOf(id), number, time: NOW / 1000, terminalId: id, total };
  return {
    "declaration-info": {
      "invoice-code": inputs.code,
      "invoice-number": String(number).padStart(8, "0"),
      "tax-amount": 0,
      "total-amount": total / 100,
      "invoice-status": "01",
      "invoice-issuer": "ADMIN",
      "invoicing-time": inputs.time,
      "fiscal-code": fiscalCode(inputs, TEST_SECRET),
      "sale-type": 0,
      "currency-type": "MT",
      "conversion-rate": 1,
      "items-info": [],
      "tax-info": [],
      ...fields,
    },
  };
}

export function credit(original, total) {
  const old = { "old-invoice-code": CODE, "old-invoice-number": String(original) };
  return { "invoice-status": "02", total, ...old };
}

export function returning(first, last, code = CODE) {
  const ends = { "invoice-number-begin": String(first), "invoice-number-end": String(last) };
  return { "turn-items": [{ "invoice-code": code, ...ends }] };
}
