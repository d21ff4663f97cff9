import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { desEncrypt } from "../../../../devices/sgmf/protocol/des.ts";
import {
  MAX_ENVELOPE_BYTES,
  openAnswer,
  writeEnvelope,
} from "../../../../devices/sgmf/protocol/envelope.ts";
import { decodeSecret } from "../../../../devices/sgmf/protocol/secret.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { rsaEncrypt, rsaSign } from "../../../../firmware/crypto/rsa.ts";
import { CODE, credit, ID, KEY, NOW, report, returning, rig } from "./rig.ts";

const LICENCE = "531030026147";
const APPLICATION = { license: LICENCE, "sw_version": "1.2", manufacture: "Inspur", id: null };
const STATUS = { "sw_version": "1.2" };
const DES_KEY = encodeUtf8(ID.slice(-8));

/** Seals any text, as a client does that writes its own. */
function byHand(busId, text, changes = {}) {
  const content = changes.content ?? desEncrypt(DES_KEY, encodeUtf8(text)).toBase64();
  const sign = createHash("md5").update(content).digest("base64");
  const key = rsaSign(KEY, DES_KEY).toBase64();
  const head = { device: ID, serial: "000000", "bus_id": busId };
  return writeEnvelope({ ...head, content, sign, key, ...changes });
}

Deno.test("initialisation survives lost answers and restarts, and uses its licence up", () => {
  using server = rig();
  const apply = () => server.ask("R-R-01", APPLICATION, LICENCE, LICENCE);
  const { id, secret } = apply();
  const ask = (busId, content) => server.ask(busId, content, id, decodeSecret(secret));
  server.restart();
  assert.equal(apply().secret, secret);
  assert.equal(server.ask("R-R-02", {}, id, KEY).code, "602");
  assert.deepEqual([ask("R-R-03").code, ask("INVOICE-APP-R").code], ["665", "665"]);
  assert.equal(ask("R-R-02", { id: Number(id) }).taxpayer.tpin, "400000001");
  assert.deepEqual([ask("R-R-03").code, ask("R-R-03").code, apply().code], ["200", "200", "613"]);
  const range = { code: "110000000001", "number-begin": "00000001", "number-end": "00001000" };
  assert.deepEqual(ask("INVOICE-APP-R").invoice, [range]);
  assert.deepEqual(ask("MONITOR-R", STATUS).commands, []);
});

Deno.test("the authority chooses licences, models and versions", () => {
  using server = rig();
  const versions = { "min-version": "1.10", "latest-version": "2.0" };
  server.operate("configure", { licences: LICENCE, models: "IP-100", ...versions });
  const apply = (changes, device = LICENCE) =>
    server.ask("R-R-01", { ...APPLICATION, model: "IP-100", ...changes }, device, device).code;
  assert.equal(apply({}, "31030026147"), "609");
  assert.equal(apply({ license: "531030026148" }), "609");
  assert.equal(apply({ license: "531030026148" }, "531030026148"), "610");
  assert.equal(apply({ manufacture: undefined }), "611");
  assert.equal(apply({ model: "IP-200" }), "670");
  assert.equal(apply({ "sw_version": "new" }), "669");
  assert.equal(apply({ "sw_version": "1.9" }), "650");
  assert.deepEqual(server.contents(), []);
  assert.equal(server.ask("UPDATE-APP-R", { version: "1.10" }).version, "2.0");
  assert.equal(server.ask("UPDATE-APP-R", { version: "2.0" }).code, "651");
});

Deno.test("an envelope that does not open is answered in the clear, and changes nothing", () => {
  using server = rig();
  const sound = `{"id":"${ID}"}`;
  const cases = [
    ["", "603"],
    ['{"message":{"body":{"data":[]}}}', "603"],
    ["[".repeat(100_000), "603"],
    [byHand("SYS-TIME-R", sound) + " ".repeat(MAX_ENVELOPE_BYTES), "603"],
    [byHand("SYS-TIME-R", sound, { sign: "AAAA" }), "603"],
    [byHand("SYS-TIME-R", sound.slice(0, -1)), "603"],
    [byHand("SYS-TIME-R", `{"a":${"[".repeat(99)}${"]".repeat(99)}}`), "603"],
    [byHand("SYS-TIME-R", sound, { key: "" }), "602"],
    [byHand("SYS-TIME-R", sound, { key: rsaSign(KEY, encodeUtf8("mistaken")).toBase64() }), "602"],
    [byHand("SYS-TIME-R", sound, { content: "AAAA" }), "602"],
    [byHand("SYS-TIME-R", sound, { content: "é" }), "602"],
    [byHand("SYS-TIME-R", sound, { device: "010000000009" }), "606"],
    [byHand("SYS-TIME-R", sound, { device: "till" }), "612"],
    [byHand("constructor", sound), "699"],
  ];
  for (const [body, code] of cases) {
    const { data } = JSON.parse(server.post(body)).message.body;
    assert.deepEqual([data.bus_id, data.sign, JSON.parse(data.content).code], [
      "unknown",
      undefined,
      code,
    ]);
  }
  assert.deepEqual(server.contents(), []);
});

Deno.test("it takes what real clients send", () => {
  using server = rig();
  const ask = (busId, text, changes) => {
    const body = encodeUtf8(server.post(byHand(busId, text, changes)));
    return openAnswer(body, { device: ID, serial: "000000", busId }, KEY).code;
  };
  const quoted = `{'id': '${ID}', 'level': '01', 'info': 'it\\'s "hot"', "x": "d'água"}`;
  assert.equal(ask("ALARM-R", quoted), "200");
  assert.deepEqual([...server.operate("alarms").alarms], [
    { terminal: ID, level: "error", info: `it's "hot"`, time: new Date(NOW).toISOString() },
  ]);
  assert.equal(ask("SYS-TIME-R", `{"id":"${ID}"}`.padEnd(32, "\0")), "200");
  const key = rsaEncrypt(KEY, DES_KEY, server.random).toBase64();
  assert.equal(ask("SYS-TIME-R", `{"id":"${ID}"}`, { key }), "200");

  const strings = { "total-amount": "10.00", "invoicing-time": `${NOW / 1000}`, "voucher-PIN": "" };
  assert.equal(server.upload(1, strings), "200");
  assert.equal(server.upload(2, { total: 30, "total-amount": 0.1 + 0.2 }), "200");
  assert.equal(server.operate("audit").terminals[0].verified, 2);
});

Deno.test("each fault in a request has its code, and changes nothing", () => {
  using server = rig();
  server.upload(1);
  server.ask("INVOICE-RETURN-R", returning(900, 1000));
  const before = server.contents();
  const upload = (fields, number = 2) => ["INVOICE-REPORT-R", report(number, fields)];
  const [soundReturn] = returning(5, 6)["turn-items"];
  const cases = [
    ["611", "INVOICE-REPORT-R", {}],
    ["611", ...upload({ "total-amount": 1.001 })],
    ["611", ...upload({ "total-amount": 1e300 })],
    ["611", ...upload({ "items-info": [{ no: "1" }] })],
    ["611", "MONITOR-R", {}],
    ["612", "SYS-TIME-R", { id: "999900000002" }],
    ["620", ...upload({ "invoice-status": "04" })],
    ["621", ...upload({ "invoice-code": "000017210020" })],
    ["628", ...upload({}, 1)],
    ["628", "INVOICE-RETURN-R", returning(1, 5)],
    ["630", ...upload({}, 1001)],
    ["631", ...upload({ "invoice-status": undefined })],
    ["632", ...upload({ "invoice-status": "03" })],
    ["632", ...upload(credit(7, -1))],
    ["636", ...upload({ "invoice-code": "16130010", "invoice-number": "000017210020" })],
    ["637", "INVOICE-RETURN-R", returning(1001, 1002)],
    ["638", "INVOICE-RETURN-R", { "turn-items": [soundReturn, soundReturn] }],
    ["638", ...upload({}, 900)],
    ["657", ...upload({ "invoicing-time": NOW })],
    ["660", "ALARM-R", { level: "04", info: "" }],
    ["661", "ALARM-R", { info: "" }],
    ["667", ...upload(credit(1, -1001))],
    ["668", "INVOICE-RETRIEVE-R", { code: CODE, number: "00000002" }],
  ];
  for (const [code, busId, content] of cases) {
    const answer = server.ask(busId, content);
    assert.equal(answer.code, code, answer.desc);
  }
  assert.deepEqual(server.contents(), before);
});

Deno.test("numbers are topped up to the holding quantity, and a range is repeated until used", () => {
  using server = rig();
  const next = () => {
    const { code, invoice } = server.ask("INVOICE-APP-R");
    return invoice ? `${invoice[0]["number-begin"]}-${invoice[0]["number-end"]}` : code;
  };
  assert.equal(next(), "622");
  server.upload(801);
  assert.equal(next(), "00001001-00001801");
  server.restart();
  server.upload(1000);
  assert.equal(next(), "00001001-00001801");
  server.upload(1001);
  assert.equal(next(), "00001802-00002001");
});

Deno.test("a taxpayer's terminals share their invoices, and credit no more than was sold", () => {
  using server = rig();
  const other = "999900000002";
  const lookUp = () => server.ask("INVOICE-RETRIEVE-R", { code: CODE, number: "1" }, other);
  server.upload(1, { "buyer-vat-acc-name": "40168862" });
  const found = lookUp()["declaration-info"];
  assert.deepEqual([found["buyer-vat"], found["invoicing-date"]], ["40168862", "20260115020000"]);
  assert.equal(server.upload(1, credit(1, -600), other), "200");
  assert.equal(server.upload(2, credit(1, -401)), "667");
  assert.equal(server.upload(2, credit(1, -400)), "200");
  server.operate("configure", { terminal: other, tpin: "400000002" });
  assert.equal(lookUp().code, "666");
});
