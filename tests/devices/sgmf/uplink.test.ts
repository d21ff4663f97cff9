import assert from "node:assert/strict";
import { TEST_INFORMATION } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { DAY, MINUTE } from "../../../firmware/codec/calendar.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { generateRsaKey } from "../../../firmware/crypto/rsa.ts";
import { audit as auditLedger } from "../../../host-tools/backends/sgmf/audit.ts";
import { Ledger } from "../../../host-tools/backends/sgmf/ledger.ts";
import { audit } from "../../../host-tools/drivers/sgmf/audit.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { answerWith, CODE, credit, item, ONLINE, startMachine, TERMINAL } from "./rig.ts";

const BLANK = { ...ONLINE, license: "531030026147" };
const down = () => undefined;
const answerLost = (_request, proper) => void proper();
const hostsOf = (requests) => [...new Set(requests.map(({ url }) => new URL(url).host))];

Deno.test("initialisation has one serial, and survives each answer being lost", async () => {
  const steps = { "R-R-01": "blank", "R-R-02": "keyed", "R-R-03": "informed" };
  const overrides = Object.fromEntries(Object.keys(steps).map((busId) => [busId, answerLost]));
  await using machine = await startMachine(BLANK, { overrides });
  for (const [busId, state] of Object.entries(steps)) {
    assert.equal((await machine.post("sync")).state, state);
    assert.equal((await machine.sell()).code, "NOT_INITIALISED");
    delete overrides[busId];
    machine.powerCycle();
  }
  assert.equal((await machine.post("sync")).state, "operational");
  const serials = Object.keys(steps).flatMap(machine.sent).map(({ envelope }) => envelope.serial);
  assert.equal(new Set(serials).size, 1);
  assert.equal((await machine.sell()).http, 200);
});

Deno.test("a wrong licence leaves the machine blank, and says why", async () => {
  const ledger = Ledger.inMemory();
  ledger.decide({ licences: ["000000000000"] });
  await using machine = await startMachine(BLANK, { ledger });
  const { state, server } = await machine.post("sync");
  assert.equal(state, "blank");
  assert.match(server["last-error"], /R-R-01 failed: the SGMF answers 610/);
});

Deno.test("outages and power cuts lose no invoice and repeat no number", async () => {
  const ledger = Ledger.inMemory();
  ledger.decide({ "invoice-holding-quantity": 5, "remain-threshold": 50 });
  await using machine = await startMachine(BLANK, { ledger });
  const { "terminal-id": id } = await machine.post("sync");
  const random = createRandom("faults", "1");
  const fates = [down, answerLost, (_request, proper) => proper()];
  machine.overrides["main.invalid"] = (...request) => fates[random.below(3)](...request);
  const issued = [];
  for (let round = 0; round < 60; round++) {
    const { code, "declaration-info": invoice } = await machine.sell();
    if (invoice) issued.push(Number(invoice["invoice-number"]));
    else assert.equal(code, "NO_NUMBERS");
    if (random.below(4) === 0) machine.powerCycle();
    await machine.advance(random.below(20_000));
  }
  delete machine.overrides["main.invalid"];
  await machine.post("sync");
  assert.ok(issued.length > 20);
  assert.deepEqual(issued, issued.map((_, index) => index + 1));
  assert.deepEqual(machine.received(id), issued);
  assert.equal(audit(machine.board.storage), undefined);
  const { verified, findings } = auditLedger(ledger, ledger.terminal("id", id), true);
  assert.deepEqual([verified, findings], [issued.length, []]);
});

Deno.test("a repeated or overlapping range gives only its new numbers", async () => {
  await using machine = await startMachine(ONLINE);
  const range = (first, last) => ({ code: CODE, "number-begin": first, "number-end": last });
  const commands = [{ "cmd-id": 1, command: "INVOICE-APP-R" }];
  machine.overrides["MONITOR-R"] = answerWith({ commands });
  machine.overrides["INVOICE-APP-R"] = answerWith({
    invoice: [range("1", "1000"), range("990", "1010"), range("1005", "1010"), range("9", "2")],
  });
  assert.equal((await machine.post("sync"))["numbers-left"], 1010);
});

Deno.test("the offline limit ends by itself when the SGMF is back, which gets the alarm", async () => {
  const overrides = { "main.invalid": down };
  await using machine = await startMachine({ ...ONLINE, "offline-num": "1" }, { overrides });
  await machine.sell();
  assert.equal((await machine.sell()).code, "OFFLINE_LIMIT");
  await machine.advance(20 * MINUTE);
  delete machine.overrides["main.invalid"];
  await machine.advance(5 * MINUTE);
  assert.equal((await machine.sell()).http, 200);
  const alarms = [...machine.ledger.entries("alarms", TERMINAL)];
  assert.deepEqual(alarms.map(({ info }) => info), ["Número em modo offline excedido"]);
});

Deno.test("a refused invoice is kept, holds up no other, and can be sent again", async () => {
  await using machine = await startMachine(ONLINE);
  machine.overrides["INVOICE-REPORT-R"] = answerWith({ code: "699" });
  await machine.sell();
  assert.equal((await machine.post("sync")).invoices.pending, 1);
  machine.overrides["INVOICE-REPORT-R"] = answerWith({ code: 611, desc: "no" });
  await machine.post("sync");
  assert.deepEqual((await machine.get(`invoices/${CODE}/1`)).refusal, { code: "611", desc: "no" });
  delete machine.overrides["INVOICE-REPORT-R"];
  await machine.sell();
  await machine.post("sync");
  assert.deepEqual(machine.received(), [2]);
  assert.equal((await machine.post(`invoices/${CODE}/2/upload`)).code, "NOT_REFUSED");
  await machine.post(`invoices/${CODE}/1/upload`);
  assert.equal((await machine.post("sync")).invoices.confirmed, 2);
  assert.deepEqual(machine.received(), [1, 2]);
});

Deno.test("a damaged invoice holds up no other", async () => {
  await using machine = await startMachine(ONLINE);
  machine.overrides["main.invalid"] = down;
  for (const _ of [1, 2]) await machine.sell();
  const { medium } = machine.board;
  const record = medium.record.bind(medium);
  medium.record = (log, at) => log === "invoices" && at === 0 ? encodeUtf8("{") : record(log, at);
  delete machine.overrides["main.invalid"];
  await machine.advance(10 * MINUTE);
  assert.deepEqual(machine.received(), [2]);
  assert.equal((await machine.status()).invoices.refused, 1);
});

Deno.test("another machine's invoice is looked up, and can then be credited", async () => {
  await using first = await startMachine(ONLINE);
  await first.sell();
  await first.post("sync");
  const settings = { ...ONLINE, "terminal-id": "999900000002" };
  await using second = await startMachine(settings, { ledger: first.ledger });
  assert.equal((await second.sell(credit(1, 117))).code, "UNKNOWN_ORIGINAL");
  assert.equal((await second.get(`invoices/${CODE}/2`)).http, 404);
  assert.equal((await second.get(`invoices/${CODE}/1`)).source, "sgmf");
  assert.equal((await second.sell(credit(1, 117))).http, 200);
  assert.equal((await second.post("sync")).invoices.confirmed, 1);
  second.overrides["main.invalid"] = down;
  assert.equal((await second.get(`invoices/${CODE}/1`)).code, "SERVER_UNREACHABLE");
});

Deno.test("a new rate begins on its day, and a refund keeps the old one", async () => {
  await using machine = await startMachine(ONLINE);
  const [{ category }] = TEST_INFORMATION["tax-types"];
  const lower = { ...category[1], "tax-rate": 0.16, "effective-date": 20260303 };
  machine.ledger.decide({ "tax-rates": [lower, category[1]], notice: "IVA a 16%" });
  assert.equal((await machine.post("sync")).notice, "IVA a 16%");
  const rate = async (changes) =>
    (await machine.sell(changes))["declaration-info"]["tax-info"][0]["tax-rate"];
  assert.equal(await rate(), 0.17);
  assert.equal((await machine.sell({ "items-info": [item(1, "A")] })).code, "UNKNOWN_TAX_CODE");
  await machine.advance(DAY);
  assert.deepEqual([await rate(), await rate(credit(1, 1))], [0.16, 0.17]);
});

Deno.test("invoices bear the SGMF's time, whether it is in seconds or milliseconds", async () => {
  for (const time of ["1493688882905", 1493688882]) {
    await using machine = await startMachine(ONLINE);
    machine.overrides["SYS-TIME-R"] = answerWith({ time });
    await machine.post("sync");
    machine.overrides["SYS-TIME-R"] = down;
    machine.powerCycle();
    assert.equal((await machine.sell())["declaration-info"]["invoicing-time"], 1493688882);
  }
});

Deno.test("it reports every 15 minutes, is locked, and recovers when told to", async () => {
  await using machine = await startMachine(ONLINE);
  await machine.advance(31 * MINUTE);
  assert.equal(machine.sent("MONITOR-R").length, 3);
  machine.setServerState("locked");
  await machine.advance(15 * MINUTE);
  machine.powerCycle();
  assert.equal((await machine.sell()).code, "LOCKED");
  assert.equal((await machine.post("reactivate")).code, "SERVER_REFUSED");
  machine.setServerState("released");
  await machine.advance(15 * MINUTE);
  assert.equal((await machine.sell()).http, 200);
});

Deno.test("a till can ask for reactivation", async () => {
  await using machine = await startMachine({ ...ONLINE, locked: "true" });
  assert.equal((await machine.post("sync")).state, "locked");
  assert.equal((await machine.post("reactivate")).state, "operational");
});

Deno.test("an endless command to report is obeyed at a walk, and a strange one ignored", async () => {
  await using machine = await startMachine(ONLINE);
  const commands = ["R-R-01", "MONITOR-R"].map((command, index) => ({ "cmd-id": index, command }));
  machine.overrides["MONITOR-R"] = answerWith({ commands });
  await machine.post("sync");
  const before = machine.sent("MONITOR-R").length;
  await machine.advance(10_000);
  assert.equal(machine.sent("MONITOR-R").length - before, 10);
  assert.deepEqual(machine.sent("R-R-01"), []);
});

Deno.test("fail-over and a move reach only addresses that the user gave", async () => {
  const allowed = "http://backup.invalid:81,https://new.invalid/tax";
  await using machine = await startMachine({ ...ONLINE, "allow-servers": allowed });
  const at = (host, port) => ({ host, port });
  machine.ledger.decide({
    backups: [at("stranger.invalid", 80), at("backup.invalid", 82), at("backup.invalid", 81)],
    server: at("stranger.invalid", 80),
  });
  await machine.post("sync");
  assert.ok(machine.notes.some((note) => note.includes("new server stranger.invalid:80 is not")));
  machine.overrides["main.invalid"] = down;
  await machine.sell();
  await machine.advance(1);
  assert.deepEqual(machine.received(), [1]);
  assert.deepEqual(hostsOf(machine.requests), ["main.invalid", "backup.invalid:81"]);
  delete machine.overrides["main.invalid"];
  await machine.advance(15 * MINUTE);
  assert.equal((await machine.status()).server.url, "http://main.invalid");

  machine.ledger.decide({ server: at("new.invalid", 443) });
  await machine.post("sync");
  machine.requests.length = 0;
  machine.powerCycle();
  await machine.post("sync");
  assert.deepEqual([...new Set(machine.requests.map(({ url }) => url))], [
    "https://new.invalid/tax/iface/index",
  ]);
});

Deno.test("retiring returns the unused numbers after the last upload, for good", async () => {
  await using machine = await startMachine(ONLINE);
  machine.overrides["main.invalid"] = answerLost;
  await machine.sell();
  assert.equal((await machine.post("retire")).state, "retired");
  machine.powerCycle();
  delete machine.overrides["main.invalid"];
  assert.deepEqual((await machine.post("sync"))["ranges-to-return"], []);
  assert.deepEqual(machine.ledger.terminal("id", TERMINAL).returned, [{ first: 2, last: 1000 }]);
  assert.equal((await machine.sell()).code, "RETIRED");
  assert.equal((await machine.post("reactivate")).code, "RETIRED");
});

Deno.test("an answer under a wrong key, replayed or malformed changes nothing", async () => {
  await using machine = await startMachine(ONLINE);
  await machine.post("sync");
  const [earlier] = machine.sent("MONITOR-R");
  const locking = { code: "608" };
  const cases = [
    [
      "MONITOR-R",
      answerWith(locking, generateRsaKey(createRandom("run", "other"), 1024)),
      /RSA key/,
    ],
    ["MONITOR-R", () => answerWith(locking)(earlier), /is not to MONITOR-R/],
    ["MONITOR-R", () => "<html>", /must be JSON/],
    ["MONITOR-R", () => " ".repeat(5 << 20), /is over/],
    ["MONITOR-R", answerWith({ code: null }), /answer.code/],
    ["MONITOR-R", answerWith({ notice: "x", commands: [null] }), /commands\[0\]/],
    ["SYS-TIME-R", answerWith({ time: "9".repeat(30) }), /answer.time/],
  ];
  const commits = machine.watchCommits();
  for (const [busId, override, cause] of cases) {
    machine.overrides[busId] = override;
    assert.match((await machine.post("sync")).server["last-error"], cause);
    delete machine.overrides[busId];
  }
  assert.deepEqual(commits, []);
});
