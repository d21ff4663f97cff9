import assert from "node:assert/strict";
import { ID, NOW, returning, rig } from "./rig.ts";

const monitor = (server) => server.ask("MONITOR-R", { "sw_version": "1" });
const commands = (server) => monitor(server).commands.map(({ command }) => command);

Deno.test("a locked terminal still uploads, and recovers only once it is reactivated", () => {
  using server = rig();
  assert.equal(monitor(server).code, "200");
  server.operate("lock", { terminal: ID });
  assert.equal(monitor(server).code, "608");
  assert.equal(server.upload(1), "200");
  assert.equal(server.ask("RECOVER-R").code, "608");
  assert.equal(server.ask("R-R-03").code, "608");
  server.operate("reactivate");
  assert.deepEqual(commands(server), ["RECOVER-R"]);
  assert.equal(server.ask("INVOICE-APP-R").code, "608");
  assert.deepEqual([server.ask("RECOVER-R").code, server.ask("RECOVER-R").code], ["200", "200"]);
  assert.equal(server.ask("INVOICE-APP-R").code, "200");

  server.operate("configure", { disabled: "true" });
  assert.deepEqual([monitor(server).code, server.upload(2)], ["607", "200"]);
});

Deno.test("a change is announced until the terminal has fetched it", () => {
  using server = rig();
  assert.equal(server.ask("UPDATE-IP-R").ip, "localhost");
  server.operate("configure", {
    name: "Padaria",
    "single-amount": "3000.05",
    "tax-rates": "B:17:20000101-20261231, B:16:20270101-20991231",
    backups: "127.0.0.1:8081",
    server: "127.0.0.1:8080",
    notice: "Bom dia",
    "time-offset": "-60",
  });
  assert.equal(monitor(server).notice, "Bom dia");
  assert.deepEqual(commands(server), ["INFO-MODI-R", "UPDATE-IP-R"]);
  const told = server.ask("INFO-MODI-R");
  assert.deepEqual([told.taxpayer.name, told["tax-control"]["single-amount"]], [
    "Padaria",
    3000.05,
  ]);
  assert.deepEqual(told["tax-types"][0].category.map((rate) => rate["tax-rate"]), [0.17, 0.16]);
  assert.deepEqual(told["backup-ip"], [{ "server-ip": "127.0.0.1", "server-port": "8081" }]);
  assert.equal(server.ask("UPDATE-IP-R").port, "8080");
  assert.deepEqual(commands(server), []);
  assert.equal(server.ask("SYS-TIME-R").time, String(NOW - 60_000));
});

Deno.test("the audit finds gaps, repeats and wrong codes, but not returns or a new NUIT", () => {
  using server = rig();
  server.upload(1);
  server.upload(3);
  assert.throws(() => server.operate("audit"), /skipped the number 2/);
  server.operate("configure", { tpin: "400000002" });
  server.upload(2);
  server.upload(4, { tpin: "400000002" });
  assert.equal(server.operate("audit").findings, 0);

  server.ask("INVOICE-RETURN-R", returning(7, 8));
  assert.equal(server.upload(10, { "total-amount": 1 }), "200");
  assert.deepEqual([server.upload(1, { total: 5 }), server.upload(1, { total: 5 })], [
    "629",
    "629",
  ]);
  server.restart();
  const [{ findings, ...totals }] = server.operate("audit", { strict: "false" }).terminals;
  assert.deepEqual(totals, { terminal: ID, invoices: 5, verified: 4, total: "41.00" });
  assert.deepEqual(
    findings.map(({ kind, first, last }) => `${kind} ${first} ${last}`),
    ["gap 5 6", "gap 9 9", "fiscal-code 10 10", "repeat 1 1"],
  );
  assert.equal(server.operate("audit", { strict: "no", "fiscal-codes": "no" }).findings, 3);
});

Deno.test("mistakes in an operation are named", () => {
  using server = rig();
  assert.throws(() => server.operate("audit"), /no terminal has called/);
  assert.throws(() => server.operate("lock", { terminal: ID }), /no terminal 999900000001/);
  assert.throws(() => server.operate("configure"), /at least one of/);
  for (const rates of ["B", "B:101", "B:17:20260230-20270101", "B:17:20270101-20260101"]) {
    assert.throws(() => server.operate("configure", { "tax-rates": rates }), /CODE:PERCENT/);
  }
  assert.throws(() => server.operate("configure", { server: "localhost" }), /HOST:PORT/);
});
