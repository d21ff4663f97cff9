import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { dial } from "../../../host-tools/system/network.ts";
import { writeAll } from "../../../host-tools/system/stream.ts";
import { startPanel } from "../../support/panel.ts";
import { WORK_MILLISECONDS } from "../../support/tally.ts";

const entry = new URL("../../support/tally-worker.ts", import.meta.url);
const startTally = (plan) => startPanel(["tally"], { entry, ...plan });
const TALLY = "devices/tally";

async function readByte(connection) {
  const byte = new Uint8Array(1);
  await connection.read(byte);
  return byte[0];
}

/** Steps until the frame that a host has just written has arrived. */
async function stepOnce(panel) {
  while (true) {
    const state = await panel.post(`${TALLY}/step`);
    if (state.stepped) return state;
  }
}

Deno.test("every device shows its machines in their charts, and loses them with its power", async () => {
  // All of Twins' machines belong to connections, so the next test has it.
  const names = Object.keys(DEVICES).filter((name) => name !== "twins");
  await using panel = await startPanel(names);
  const { devices } = await panel.get("devices");
  assert.deepEqual(devices.map(({ id }) => id), names);
  await using events = await panel.stream("events");
  const unseen = new Set(names);
  await events.next(({ event, id }) => event === "state" && unseen.delete(id) && unseen.size === 0);
  for (const name of names) {
    const { machines, charts, powered } = await panel.get(`devices/${name}`);
    assert.ok(powered && machines.length > 0, name);
    for (const { chart, state } of machines) {
      assert.ok(charts.find(({ name }) => name === chart)?.transitions[state], `${name} ${chart}`);
    }
    assert.deepEqual((await panel.post(`devices/${name}/remove`)).machines, []);
    assert.equal((await panel.post(`devices/${name}/insert`)).machines.length, machines.length);
  }
});

Deno.test("a connection's machines are shown while it lasts", async () => {
  await using panel = await startPanel(["twins"]);
  const charts = async () => (await panel.get("devices/twins")).machines.map(({ chart }) => chart);
  assert.deepEqual(await charts(), []);
  using connection = await dial(panel.port);
  await writeAll(connection, encodeUtf8("Hello\n"));
  await readByte(connection);
  assert.ok((await charts()).includes("session"));
});

Deno.test("a script unlocks a wallet by its screen, and cannot press it without power", async () => {
  await using panel = await startPanel(["ble-wallet"], {
    confirm: "manual",
    settings: { pin: "4321" },
  });
  const post = (route, body) => panel.post(`devices/ble-wallet/${route}`, body);
  const { screen: locked } = await post("wait", { text: "lukkey  locked" });
  assert.notDeepEqual((await post("signal", { name: "pin", text: 4321 })).screen, locked);
  assert.deepEqual((await post("press", { button: "LOCK" })).screen, locked);
  assert.deepEqual((await post("power", { on: false })).screen, []);
  const { status, body } = await panel.request("POST", "devices/ble-wallet/press", {
    button: "ok",
  });
  assert.deepEqual([status, body], [409, { error: "the device has no power" }]);
});

Deno.test("a wait ends when the text shows, or says what shows instead", async () => {
  await using panel = await startTally();
  using host = await dial(panel.port);
  const waiting = panel.post(`${TALLY}/wait`, { text: "1", timeout: 60_000 });
  await host.write(encodeUtf8("+"));
  assert.deepEqual((await waiting).screen, ["1"]);
  const { status, body } = await panel.request("POST", `${TALLY}/wait`, { text: "2", timeout: 0 });
  assert.equal(status, 504);
  assert.equal(body.error, 'the screen did not show "2" within 0 ms; it shows 1');
});

Deno.test("a paused device takes one step at a time: request, timer, reply", async () => {
  await using panel = await startTally();
  using host = await dial(panel.port);
  const paused = await panel.post(`${TALLY}/pause`);
  await host.write(encodeUtf8("w"));
  const working = await stepOnce(panel);
  assert.deepEqual([working.machines[0].state, working.clock], ["working", paused.clock]);
  const done = await panel.post(`${TALLY}/step`);
  assert.deepEqual([done.machines[0].state, done.screen], ["idle", ["1"]]);
  assert.equal(Date.parse(done.clock) - Date.parse(paused.clock), WORK_MILLISECONDS);
  assert.equal((await panel.post(`${TALLY}/step`)).stepped, true);
  assert.equal(await readByte(host), 1);
  assert.equal((await panel.post(`${TALLY}/step`)).stepped, false);
  await host.write(encodeUtf8("+"));
  assert.equal((await panel.post(`${TALLY}/resume`)).paused, false);
  assert.equal(await readByte(host), 2);
});

Deno.test("a paused line pushes back, so a host that keeps writing loses nothing", async () => {
  await using panel = await startTally();
  using host = await dial(panel.port);
  await panel.post(`${TALLY}/pause`);
  const sent = new Uint8Array(50_000).fill(1);
  const writing = writeAll(host, sent);
  await stepOnce(panel);
  await panel.post(`${TALLY}/resume`);
  for (let echoed = 0; echoed < sent.length;) echoed += await host.read(new Uint8Array(4096));
  await writing;
  await host.write(encodeUtf8("a"));
  assert.equal(await readByte(host), "a".charCodeAt(0));
});

Deno.test("the clock moves forward only, and timers expire on the way", async () => {
  await using panel = await startTally({ time: Date.parse("2030-01-01") });
  using host = await dial(panel.port);
  await panel.post(`${TALLY}/pause`);
  await panel.post(`${TALLY}/clock`, { to: "2031-01-01T02:00+02:00" });
  await host.write(encodeUtf8("w"));
  await stepOnce(panel);
  const { clock, screen } = await panel.post(`${TALLY}/clock`, { advance: 86_400_000 });
  assert.deepEqual([clock, screen], ["2031-01-02T00:00:00.000Z", ["1"]]);
  assert.match((await panel.post(`${TALLY}/resume`)).clock, /^2031-01-02T00:0/);
  const { body } = await panel.request("POST", `${TALLY}/clock`, { to: "2030-06-01" });
  assert.match(body.error, /only moves forward/);
});

Deno.test("faults are listed until they have struck or are cleared", async () => {
  await using panel = await startTally({ faults: ["fail-storage:rate=50%"] });
  await using events = await panel.stream(`${TALLY}/events`);
  using host = await dial(panel.port);
  const { faults } = await panel.post(`${TALLY}/faults`, { fault: "drop:direction=in" });
  assert.equal(faults.length, 2);
  await host.write(encodeUtf8("a"));
  assert.match((await events.next(({ event }) => event === "fault")).text, /^drop/);
  await host.write(encodeUtf8("b"));
  assert.equal(await readByte(host), "b".charCodeAt(0));
  assert.deepEqual(await panel.get(`${TALLY}/faults`), { faults: [faults[0]] });
  assert.deepEqual((await panel.request("DELETE", `${TALLY}/faults`)).body.faults, []);
  assert.deepEqual((await panel.post(`${TALLY}/faults`, { fault: faults[0] })).faults, [faults[0]]);
});

Deno.test("the stream tells of transitions that are over before it reports", async () => {
  await using panel = await startTally();
  await using events = await panel.stream(`${TALLY}/events`);
  using host = await dial(panel.port);
  await host.write(encodeUtf8("w"));
  const taken = [];
  await events.next(({ transitions = [] }) => taken.push(...transitions) === 2);
  assert.deepEqual(taken.map(({ to }) => to), ["working", "idle"]);
});

Deno.test("a bad request gets a status and a cause", async () => {
  await using panel = await startTally();
  const cases = [
    ["GET", "nothing", undefined, 404, /start at \/api\/devices/],
    ["GET", "devices/taly", undefined, 404, /did you mean tally/],
    ["GET", "devices/%ff", undefined, 400, /percent-encoded/],
    ["GET", `${TALLY}/constructor`, undefined, 404, /unknown route/],
    ["GET", `${TALLY}/press`, undefined, 405, /use POST/],
    ["POST", `${TALLY}/press`, undefined, 400, /button is required/],
    ["POST", `${TALLY}/press`, { buton: "ok" }, 400, /did you mean button/],
    ["POST", `${TALLY}/press`, { button: "ok" }, 400, /unknown button/],
    ["POST", `${TALLY}/press`, { button: ["ok"] }, 400, /cannot be a list/],
    ["POST", `${TALLY}/press`, "button=ok", 400, /JSON object/],
    ["POST", `${TALLY}/press`, "[".repeat(5000), 400, /JSON object/],
    ["POST", `${TALLY}/press`, " ".repeat(70_000), 413, /limit of 65536/],
    ["POST", `${TALLY}/power`, { on: "maybe" }, 400, /true or false/],
    ["POST", `${TALLY}/wait`, { text: " " }, 400, /not blank/],
    ["POST", `${TALLY}/clock`, {}, 400, /either advance/],
    ["POST", `${TALLY}/clock`, { advance: -1 }, 400, /whole number from 0/],
    ["POST", `${TALLY}/faults`, { fault: "dorp" }, 400, /did you mean drop/],
  ];
  for (const [method, path, sent, expected, cause] of cases) {
    const { status, body } = await panel.request(method, path, sent);
    assert.equal(status, expected, path);
    assert.match(body.error, cause);
  }
  assert.equal((await panel.post(`${TALLY}/power`, '\ufeff{"On": false}\r\n')).powered, false);
});
