import assert from "node:assert/strict";
import { clientIdentity } from "../../../../devices/fdm/cloud/exchange.ts";
import { SECOND } from "../../../../firmware/codec/calendar.ts";
import { decodeUtf8, encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { backend } from "../../../../host-tools/backends/fdm-cloud/mod.ts";
import { serveService } from "../../../../host-tools/backends/serve.ts";
import { performRequest } from "../../../../host-tools/system/http-client.ts";
import { clientTls } from "../../../../host-tools/system/tls-folder.ts";
import { FDM_ID, startRig } from "../../../devices/fdm/cloud/rig.ts";
import { scratch } from "../../../support/cli.ts";

/** The back end on a real TLS port, with its state in a scratch folder. */
async function startCloud(given = {}) {
  const folder = scratch();
  const settingsOf = (texts) =>
    parseFields("setting", backend.settings, { state: folder.path, ...texts });
  const events = [];
  let service, server;
  async function open(texts, port) {
    service = await backend.open(settingsOf(texts), (event) => events.push(event));
    server = await serveService({ host: "127.0.0.1", port }, service);
  }
  async function close() {
    await server[Symbol.asyncDispose]();
    service.close();
  }
  await open(given, 0);
  const { trust } = clientTls(folder.path);
  return {
    folder,
    /** The text of the events since the last call. */
    take: () => events.splice(0).map(({ text }) => text.replace(`${FDM_ID} `, "")),
    async restart(between = () => {}) {
      await close();
      between();
      await open({}, server.address.port);
    },
    async connect(options) {
      const settings = { "cloud-url": server.url, "cloud-trust": trust };
      const rig = await startRig(settings, { offline: false, ...options });
      await rig.advance(0);
      return rig;
    },
    run(name, texts = {}) {
      const { run, parameters } = backend.operations[name];
      return run(settingsOf({}), parseFields("argument", parameters, texts));
    },
    async post(path, body, identity) {
      const text = typeof body === "string" ? body : JSON.stringify(body);
      const request = {
        method: "POST",
        url: server.url + path,
        headers: {},
        body: encodeUtf8(text),
      };
      const tls = { trust, ...identity };
      const answer = await performRequest({ ...request, tls }, new AbortController().signal);
      return `${answer.status} ${answer.reason ?? JSON.parse(decodeUtf8(answer.body)).error}`;
    },
    async [Symbol.asyncDispose]() {
      await close();
      folder[Symbol.dispose]();
    },
  };
}

Deno.test("a module is initialised, and follows the parameters as they change", async () => {
  await using cloud = await startCloud({
    "vat-rates": "2026-07-01:21/9.5/6/0",
    "pos-ids": "CPOS0031234567, CPOS0031234568",
    "vat-no": "BE0000000097",
  });
  await using rig = await cloud.connect();
  assert.deepEqual(cloud.take(), ["is initialised"]);
  const { vatRates, posIdList, vatNo } = rig.parameters();
  assert.deepEqual(vatRates.at(-1), { from: "2026-07-01", rates: { A: 21, B: 9.5, C: 6, D: 0 } });
  assert.deepEqual([posIdList, vatNo], [["CPOS0031234567", "CPOS0031234568"], "BE0000000097"]);

  cloud.run("lock", { "fdm-id": FDM_ID });
  await cloud.restart();
  await rig.advance(5 * SECOND);
  assert.deepEqual([rig.parameters().locked, rig.parameters().vatNo], [true, vatNo]);

  cloud.run("unlock");
  cloud.run("configure", { "pos-ids": "", "vat-no": "", "max-buffer": "7" });
  await rig.advance(5 * SECOND);
  const after = rig.parameters();
  assert.deepEqual(
    [after.locked, after.posIdList, after.vatNo, after.maxBuffer, after.warnings],
    [false, [], undefined, 7, []],
  );
});

Deno.test("gaps and rewinds are found across a restart, and a wrap is neither", async () => {
  await using cloud = await startCloud();
  await using rig = await cloud.connect();
  rig.store(999_999_999, { eventCounter: 1 });
  rig.store(1, { eventCounter: 2, name: "caf\u00e9 \u{1f37a}" });
  await rig.advance(0);
  await cloud.restart();
  rig.store(4, { eventCounter: 4 });
  rig.store(4, { eventLabel: "P", eventCounter: 1 });
  await rig.advance(0);
  assert.deepEqual(cloud.take(), [
    "is initialised",
    "GAP: counter total lacks 1 to 999999998",
    "event N 1/999999999: signature verified",
    "event N 2/1: signature verified",
    "GAP: counter total lacks 2 to 3",
    "GAP: counter N lacks 3",
    "event N 4/4: signature verified",
    "REWIND: counter total is 4 after 4",
    "event P 1/4: signature verified",
  ]);
  const [{ counters, records, findings }] = cloud.run("modules").modules;
  assert.deepEqual([counters, records, findings], [{ total: 4, N: 4, P: 1 }, 4, 4]);
});

Deno.test("a record sent twice is kept once, and an altered one is a finding", async () => {
  await using cloud = await startCloud();
  await using rig = await cloud.connect();
  rig.store(1);
  await rig.advance(0);
  cloud.take();
  const [{ enrichedEventData, digitalSignature }] = cloud.run("records").records;
  const corrupt = { rawCounter: 1, rawBytes: "", rawInfo: "unreadable" };
  const events = [
    { enrichedEventData, digitalSignature },
    { enrichedEventData: { ...enrichedEventData, totalCounter: 9 }, digitalSignature },
    { enrichedEventData, digitalSignature: "?" },
    corrupt,
    corrupt,
  ];
  const packet = { unsentEventCount: 5, fdmId: FDM_ID, events };
  assert.match(await cloud.post("/ws_reg", packet, clientIdentity(rig.board.storage)), /^200/);
  assert.deepEqual(cloud.take(), [
    "event N 1/1 was here already",
    "event N 1/9: INVALID: not signed by this module",
    "event N 1/1: INVALID: not signed by this module",
    'CORRUPT record 1: "unreadable"',
  ]);
  const kept = [...cloud.run("records").records].map(({ valid }) => valid);
  assert.deepEqual(kept, [true, false, false, undefined]);
  assert.equal([...cloud.run("findings").findings].length, 3);
  assert.deepEqual(cloud.run("modules").modules[0].counters, { total: 1, N: 1 });
});

Deno.test("bad requests are refused with the cause, and leave nothing", async () => {
  await using cloud = await startCloud();
  await using rig = await cloud.connect();
  const own = clientIdentity(rig.board.storage);
  const nop = { unsentEventCount: 0, fdmId: FDM_ID, events: [] };
  const event = { rawCounter: 1, rawBytes: "", rawInfo: "", size: 12345 };
  const huge = JSON.stringify({ ...nop, events: [event] }).replace("12345", "1e999");
  const cases = [
    ["/", nop, own, /^404 POST to one of/],
    ["/ws_init", nop, own, /^401 the token must be/],
    ["/ws_nop", nop, {}, /^401 .* client certificate/],
    ["/ws_nop", nop, clientTls(cloud.folder.path, true), /^401 .* client certificate/],
    ["/ws_nop", { ...nop, fdmId: "FDM01000002" }, own, /^403 packet.fdmId/],
    ["/ws_reg", nop, own, /^400 .* ws_nop/],
    ["/ws_reg", "[".repeat(100), own, /^400 packet must be JSON/],
    ["/ws_reg", { ...nop, events: [event, {}] }, own, /^400 packet.events\[1\].enrichedEventData/],
    ["/ws_reg", huge, own, /^400 .* too large a number/],
  ];
  for (const [path, body, identity, expected] of cases) {
    assert.match(await cloud.post(path, body, identity), expected);
  }
  assert.deepEqual([...cloud.run("records").records], []);
});

Deno.test("a serial number keeps its first key, until the cloud starts afresh", async () => {
  await using cloud = await startCloud();
  await using rig = await cloud.connect();
  await using twin = await cloud.connect({ seed: "2" });
  assert.deepEqual(twin.warnings(), ["INITIALIZATION_FAILED"]);
  assert.match(twin.notes[0], /403: FDM01000001 is registered with another key/);

  await cloud.restart(() => Deno.removeSync(cloud.folder.file("cloud.sqlite")));
  rig.store(1);
  await rig.advance(5 * SECOND);
  assert.deepEqual(cloud.take().slice(-2), ["is initialised", "event N 1/1: signature verified"]);
});

Deno.test("mistakes in an operation are named", async () => {
  await using cloud = await startCloud();
  assert.throws(() => cloud.run("lock", { "fdm-id": FDM_ID }), /no module FDM01000001/);
  assert.throws(() => cloud.run("configure"), /give at least one of/);
  for (const rates of ["2026-02-30:21/9/6/0", "2026-07-01:21/9/6", "2026-07-01:101/9/6/0"]) {
    assert.throws(() => cloud.run("configure", { "vat-rates": rates }), /such as 2026-07-01/);
  }
  using other = scratch();
  const list = () => backend.operations.modules.run({ state: other.path }, {});
  assert.throws(list, /holds no cloud/);
  Deno.writeTextFileSync(other.file("cloud.sqlite"), "notes");
  assert.throws(list, /cannot open .*cloud.sqlite: file is not a database/);
  assert.equal(Deno.readTextFileSync(other.file("cloud.sqlite")), "notes");
});
