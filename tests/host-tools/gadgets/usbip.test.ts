import assert from "node:assert/strict";
import { device as card } from "../../../devices/apdu-test/mod.ts";
import {
  counting,
  HANDSHAKE,
  padded,
  reportsOf,
  SET_CONFIGURATION,
  show,
} from "../../bus/usb/rig.ts";
import { device as echo } from "../../support/echo-hid.ts";
import { simulate } from "../../support/simulation.ts";
import { device as tally } from "../../support/tally.ts";
import { connectUsbip, submission } from "../../support/usbip-client.ts";

const LIST = "0111 8005 00000000";
const [SUBMITTED, UNLINKED] = [3, 4];
const [EINVAL, EPIPE, ECONNRESET] = [-22, -32, -104];

async function exported(device) {
  const simulation = await simulate(device);
  const { info } = await simulation.station.attach("usbip");
  assert.equal(info.host, "127.0.0.1");
  simulation.notes.length = 0;
  const connect = () => connectUsbip(info.port);
  async function attach() {
    const host = await connect();
    assert.equal((await host.import()).status, 0);
    await host.write(0, "", { setup: SET_CONFIGURATION });
    assert.equal((await host.reply()).status, 0);
    return host;
  }
  return Object.assign(simulation, { connect, attach });
}

async function write(host, data) {
  const sequence = await host.write(0x01, data);
  const length = show(data).length / 2;
  assert.deepEqual(await host.reply(), { code: SUBMITTED, sequence, status: 0, length, data: "" });
}

async function read(host, endpoint, length = 64, fields = {}) {
  await host.read(endpoint, length, fields);
  return (await host.reply()).data;
}

async function shakeHands(host) {
  await write(host, HANDSHAKE);
  const reply = await read(host, 0x81);
  assert.match(reply, /^FFFFFFFF860011/);
  return reply.slice(30, 38);
}

Deno.test("usbip: the list and the import describe each kind of device", async () => {
  const kinds = [
    [echo, "1209 0002 0310 000000 01 01 01", "03000000"],
    [card, "08E6 4433 0100 000000 01 01 01", "0B000000"],
    [tally, "1209 0001 0100 020000 01 01 02", "02020000 0A000000"],
  ];
  for (const [device, identity, interfaces] of kinds) {
    await using server = await exported(device);
    using lister = await server.connect();
    await lister.send(LIST);
    assert.equal(show(await lister.take(12)), show("0111 0005 00000000 00000001"));
    const record = await lister.take(312);
    assert.equal(show(record.subarray(256, 288)), "312D31".padEnd(64, "0"));
    assert.equal(show(record.subarray(288)), show(`00000001 00000001 00000002 ${identity}`));
    assert.equal(show(await lister.take(show(interfaces).length / 2)), show(interfaces));
    await lister.hungUp();
    using host = await server.connect();
    assert.deepEqual(await host.import(), { status: 0, record });
  }
});

Deno.test("usbip: the longest message goes there and back", async () => {
  await using server = await exported(echo);
  using host = await server.attach();
  const reports = reportsOf(await shakeHands(host), counting(7609));
  for (const report of reports) await write(host, report);
  for (const report of reports) assert.equal(await read(host, 0x81), padded(report));
});

Deno.test("usbip: a reply is cut to the length asked for", async () => {
  await using server = await exported(echo);
  using host = await server.attach();
  assert.equal(await read(host, 0x80, 4, { setup: "80 06 0001 0000 1200" }), "12010002");
  assert.equal(await read(host, 0x80, 18, { setup: "80 06 0001 0000 0200" }), "1201");
  await write(host, HANDSHAKE);
  assert.equal(await read(host, 0x81, 7, { packets: -1 }), "FFFFFFFF860011");
  assert.match(await read(host, 0x81), /^0102030405060708.{98}$/);
  await shakeHands(host);
});

Deno.test("usbip: a stall is EPIPE, and the connection stays", async () => {
  await using server = await exported(echo);
  using host = await server.attach();
  await host.read(0x80, 10, { setup: "80 06 0006 0000 0A00" });
  await host.write(0x05, "0102");
  assert.deepEqual([(await host.reply()).status, (await host.reply()).status], [EPIPE, EPIPE]);
  await shakeHands(host);
});

Deno.test("usbip: an unlinked transfer never completes, and takes no report", async () => {
  await using server = await exported(echo);
  using host = await server.attach();
  const target = await host.read(0x81, 64);
  for (const status of [ECONNRESET, 0]) {
    const sequence = await host.unlink(target);
    assert.deepEqual(await host.reply(), { code: UNLINKED, sequence, status, length: 0, data: "" });
  }
  await shakeHands(host);
});

Deno.test("usbip: one host at a time, and the next finds nothing left over", async () => {
  await using server = await exported(echo);
  for (let round = 0; round < 3; round++) {
    using host = await server.attach();
    using second = await server.connect();
    assert.equal((await second.import()).status, 2);
    await second.hungUp();
    await shakeHands(host);
    await write(host, "00000000 83 0000");
    await host.send(`${submission(99, 0x01, 64)} 0102`);
    await host.detach();
  }
});

Deno.test("usbip: a card and a serial port work again after a detach", async () => {
  const exchanges = [[card, "62 00000000 00 01 000000", /^80.{18}3B/], [tally, "41", /^41$/]];
  for (const [device, request, reply] of exchanges) {
    await using server = await exported(device);
    for (let round = 0; round < 3; round++) {
      using host = await server.attach();
      await write(host, request);
      assert.match(await read(host, 0x82), reply);
      await host.read(0x82, 64);
      await host.detach();
    }
  }
});

Deno.test("usbip: a power cut unplugs a device, but not a card's reader", async () => {
  await using server = await exported(echo);
  using host = await server.attach();
  server.board.powerOff();
  await host.hungUp();
  using lister = await server.connect();
  await lister.send(LIST);
  assert.equal(show(await lister.take(12)), show("0111 0005 00000000 00000000"));
  using early = await server.connect();
  assert.equal((await early.import()).status, 4);
  server.board.powerOn();
  using again = await server.attach();
  await shakeHands(again);

  await using reader = await exported(card);
  using cardHost = await reader.attach();
  reader.board.powerOff();
  assert.equal(await read(cardHost, 0x83), "5002");
});

Deno.test("usbip: a bad operation is refused, and the next host attaches", async () => {
  await using server = await exported(echo);
  const mistakes = [
    ["0106 8005 00000000", "0111 0005 00000005", /version/],
    ["0111 8004 00000000", "0111 0004 00000005", /neither list nor import/],
    [`0111 8003 00000000 ${"322D31".padEnd(64, "0")}`, "0111 0003 00000004", /not "2-1"/],
  ];
  for (const [request, answer, note] of mistakes) {
    using host = await server.connect();
    await host.send(request);
    assert.equal(show(await host.take(8)), show(answer));
    await host.hungUp();
    assert.match(server.notes.at(-1), note);
  }
  using silent = await server.connect();
  await silent.send("0111");
  using host = await server.attach();
  await shakeHands(host);
});

Deno.test("usbip: a malformed header gets EINVAL and a hang-up", async () => {
  await using server = await exported(echo);
  const mistakes = [
    [submission(7, 0x81, 64, { code: 9 }), /no USB\/IP command 9/],
    [submission(7, 0x81, 64, { direction: 2 }), /direction or endpoint/],
    [submission(7, 0x81, 64, { number: 16 }), /direction or endpoint/],
    [submission(7, 0x81, 64, { packets: 1 }), /isochronous/],
    [submission(7, 0x01, -1), /claims 4294967295 bytes/],
  ];
  for (const [header, note] of mistakes) {
    using host = await server.attach();
    await shakeHands(host);
    await host.send(header);
    const { code, sequence, status } = await host.reply();
    assert.deepEqual([code, sequence, status], [SUBMITTED, 7, EINVAL]);
    await host.hungUp();
    assert.match(server.notes.at(-1), note);
  }
  using host = await server.attach();
  await shakeHands(host);
});

Deno.test("usbip: a repeated number and a 257th open transfer are refused", async () => {
  await using server = await exported(echo);
  using host = await server.attach();
  const first = await host.read(0x81, 64);
  await host.send(submission(first, 0x81, 64));
  assert.equal((await host.reply()).status, EINVAL);
  let last;
  for (let count = 0; count < 256; count++) last = await host.read(0x81, 64);
  const { sequence, status } = await host.reply();
  assert.deepEqual([sequence, status], [last, EINVAL]);
  await host.unlink(first);
  assert.equal((await host.reply()).status, ECONNRESET);
  await host.write(0x01, HANDSHAKE);
  assert.equal((await host.reply()).status, 0);
  assert.match((await host.reply()).data, /^FFFFFFFF86/);
});
