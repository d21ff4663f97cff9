import assert from "node:assert/strict";
import { device as sdc } from "../../../../devices/sdc/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { backend } from "../../../../host-tools/backends/rwanda/mod.ts";
import { driver } from "../../../../host-tools/drivers/sdc/mod.ts";
import { scratch, solderless, solderlessJson } from "../../../support/cli.ts";
import { simulate } from "../../../support/simulation.ts";

const KEYS = { key: "11".repeat(32), intkey: "22".repeat(32), shakey: "33".repeat(32) };
const OFFICER = "00250700000001";

async function perform(operation, context, given = {}) {
  return await operation.run(context, parseFields("argument", operation.parameters, given));
}

const call = (device, name, given) => perform(driver.operations[name], device, given);
const settingsOf = (keys) => parseFields("setting", backend.settings, keys);
const check = (name, given) => perform(backend.operations[name], settingsOf(KEYS), given);

async function authority(keys = KEYS) {
  const events = [];
  const service = await backend.open(settingsOf(keys), (event) => events.push(event));
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    async (request) => service.handle(request, await request.bytes()),
  );
  const url = `http://127.0.0.1:${server.addr.port}/`;
  return { url, events, [Symbol.asyncDispose]: () => server.shutdown() };
}

Deno.test("the single commands agree with the sale they ask about", async () => {
  await using device = await simulate(sdc);
  const sold = await call(device, "sell", { number: "7" });
  assert.deepEqual([sold.total, sold.tax], ["6900.00", "900.00"]);
  for (const name of ["stamp", "counters", "signature"]) {
    assert.partialDeepStrictEqual(sold, await call(device, name, { number: "7" }));
  }
  assert.equal((await call(device, "identity")).serial, "SDC999123456");
  assert.equal((await call(device, "time")).time, "02/03/2026 10:00:00");
  assert.equal((await call(device, "status")).lastLocalAudit, null);
  await assert.rejects(call(device, "stamp", { number: "8" }), /error 34: invalid receipt number/);
});

Deno.test("a new device is set up, activated and used command by command", async () => {
  await using device = await simulate(sdc, { activated: "false" });
  await assert.rejects(call(device, "sell"), /error 40/);
  for (const [name, value] of Object.entries({ tin: "100600570", ...KEYS })) {
    await call(device, "set", { name, value });
  }
  await call(device, "activate");
  assert.equal((await call(device, "get", { name: "tin" })).value, "100600570");
  const data = "NS01012345,100600570,11/05/2016 12:35:20,23,0.00,18.00,0.00,0.00," +
    "11.00,12.00,0.00,0.00,0.00,1.83,0.00,0.00";
  assert.equal((await call(device, "register", { data })).number, 23);
  assert.equal((await call(device, "journal", { text: "one\r\ntwo\nthree" })).lines, 3);
  await assert.rejects(call(device, "activate"), /error 41/);
});

Deno.test("the authority can verify a receipt from its paper alone", async () => {
  await using device = await simulate(sdc, KEYS);
  const kinds = [{ "client-tin": "100600570" }, { refund: "true", original: "1" }, {
    type: "copy",
  }];
  for (const given of kinds) {
    const { text } = await call(device, "sell", given);
    assert.equal((await check("verify", { receipt: text })).valid, true);
  }
});

Deno.test("sell refuses what does not go together, and says how to resume", async () => {
  await using device = await simulate(sdc);
  await assert.rejects(call(device, "sell", { type: "proforma", refund: "true" }), /pro forma/);
  await assert.rejects(call(device, "sell", { original: "1" }), /needs refund=true/);
  await assert.rejects(call(device, "sell", { resume: "true" }), /needs the number and the time/);
  const { text } = await call(device, "sell");
  device.board.powerOff();
  await assert.rejects(
    call(device, "sell", { number: "1" }),
    /resume=true time="02\/03\/2026 10:00:00"/,
  );
  device.board.powerOn();
  const resumed = await call(device, "sell", {
    number: "1",
    resume: "true",
    time: "02/03/2026 10:00:00",
  });
  assert.equal(resumed.text, text);
});

Deno.test("local-audit gives a file that the authority verifies", async () => {
  using card = scratch();
  await using device = await simulate(sdc, KEYS);
  await call(device, "sell");
  const { file, bytes } = await call(device, "local-audit", { folder: card.path });
  assert.equal(Deno.statSync(file).size, bytes);
  assert.equal((await check("audit", { path: file })).events.at(-1).verified, 1);
});

Deno.test("remote-audit and sms each report to the server", async () => {
  await using server = await authority();
  await using device = await simulate(sdc, { ...KEYS, sms1: OFFICER }, { offline: false });
  await call(device, "sell");
  await assert.rejects(call(device, "remote-audit"), /give rurl=URL/);
  assert.equal((await call(device, "remote-audit", { rurl: server.url })).reports, 1);
  assert.partialDeepStrictEqual(server.events.at(-1), { taskId: "1", verified: 1 });

  const text = "SDC999123456 01 2 2026-03-01T00:00:00 2026-03-02T10:00:00 0";
  assert.equal((await call(device, "sms", { from: OFFICER, text })).reports, 1);
  assert.partialDeepStrictEqual(server.events.at(-1), { taskId: "2", verified: 1 });
  await assert.rejects(call(device, "sms", { from: "00250700000002", text }), /sent nothing/);
});

Deno.test("remote-audit fails with the reason of a server that refuses it", async () => {
  await using server = await authority({ ...KEYS, key: KEYS.intkey });
  await using device = await simulate(sdc, KEYS, { offline: false });
  await assert.rejects(call(device, "remote-audit", { rurl: server.url }), /answered status 1: ./);
});

Deno.test("the command line sells on an image, and its counters last", async () => {
  using folder = scratch();
  const image = folder.file("shop.sdc");
  await solderless("create", "sdc", image);
  assert.match((await solderless("call", image, "sell")).stdout, /RECEIPT NUMBER: +1\/1 NS/);
  const items = 'items=[{"name":"Tea","price":1180}]';
  const sold = await solderlessJson("call", image, "sell", "number=2", items);
  assert.partialDeepStrictEqual(sold, { totalCounter: 2, total: "1180.00", tax: "180.00" });
});
