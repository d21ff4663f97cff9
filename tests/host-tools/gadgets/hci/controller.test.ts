import assert from "node:assert/strict";
import { DescriptorStream } from "../../../../host-tools/system/posix/descriptor-stream.ts";
import { libc } from "../../../../host-tools/system/posix/libc.ts";
import { openPseudoTerminal } from "../../../../host-tools/system/posix/pseudo-terminal.ts";
import { device } from "../../../support/ble-echo.ts";
import { scratch } from "../../../support/cli.ts";
import { simulate } from "../../../support/simulation.ts";
import { eventually, peer } from "./peer.ts";

const ADDRESS = "0504030201C0";
const RESET = "01 030C 00";
const RESET_DONE = "04 0E 04 01 030C 00";
const CREDIT = "04 13 05 01 0100 0100";
const CONNECT = `01 0D20 19 6000 6000 00 01 ${ADDRESS} 00 1800 2800 0000 2A00 0000 0000`;
const CONNECTING = "04 0F 04 00 01 0D20";
const CONNECTED = `04 3E 13 01 00 0100 00 01 ${ADDRESS} 1800 0000 F401 00`;

async function scanConnectAndEcho(host) {
  await host.exchange(RESET, RESET_DONE);
  await host.exchange("01 0C20 02 01 01", "04 0E 04 01 0C20 00");
  await host.expect(`04 3E 15 02 01 00 01 ${ADDRESS} 09 020106 0509 4563686F D8`);
  await host.exchange("01 0C20 02 00 00", "04 0E 04 01 0C20 00");
  await host.exchange(CONNECT, CONNECTING + CONNECTED);
  await host.exchange("02 0100 0900 0500 0400 12 0B00 0100", `${CREDIT} 02 0120 0500 0100 0400 13`);
  await host.exchange(
    "02 0100 0900 0500 0400 52 0800 CAFE",
    `${CREDIT} 02 0120 0900 0500 0400 1B 0A00 CAFE`,
  );
}

const dial = async ({ info }) => peer(await Deno.connect({ hostname: info.host, port: info.port }));

Deno.test("hci is the natural attachment, and alone it is a pseudo-terminal", async () => {
  await using simulation = await simulate(device);
  const { info } = await simulation.station.attach(simulation.station.link.attachments[0]);
  assert.equal(info.kind, "hci");
  using host = peer(await Deno.open(info.path, { read: true, write: true }));
  await scanConnectAndEcho(host);
  assert.deepEqual(simulation.notes, []);
});

Deno.test("on TCP, a second host gets the device when the first has gone", async () => {
  await using simulation = await simulate(device);
  const attachment = await simulation.station.attach("hci:listen");
  using first = await dial(attachment);
  using second = await dial(attachment);
  await scanConnectAndEcho(first);
  await second.exchange(CONNECT, CONNECTING);
  first[Symbol.dispose]();
  await second.expect(CONNECTED);
});

Deno.test("a Unix socket is served, kept from a second run, and removed", async () => {
  using folder = scratch();
  const path = `${folder.path}/hci`;
  {
    await using simulation = await simulate(device);
    const attach = () => simulation.station.attach(`hci:listen-unix:${path}`);
    await attach();
    await assert.rejects(attach, /another program is listening/);
    using host = peer(await Deno.connect({ transport: "unix", path }));
    await scanConnectAndEcho(host);
  }
  assert.deepEqual(folder.list(), []);
});

Deno.test("a serial port is served", async () => {
  const { path, master, slave } = openPseudoTerminal();
  using host = peer(
    new DescriptorStream(master, () => [master, slave].forEach((end) => libc.close(end))),
  );
  await using simulation = await simulate(device);
  await simulation.station.attach(`hci:listen-serial:${path},1000000`);
  await scanConnectAndEcho(host);
});

Deno.test("packets may come in any pieces, and malformed H4 costs only itself", async () => {
  await using simulation = await simulate(device);
  using host = await dial(await simulation.station.attach("hci:listen"));
  await host.exchange(`${RESET} ${RESET} 01 03`, RESET_DONE + RESET_DONE);
  await host.exchange("0C 00", RESET_DONE);
  await host.exchange(`FF 04 00 ${RESET}`, RESET_DONE);
  await host.exchange(`02 4000 FFFF ${RESET}`, RESET_DONE);
  await host.send("01 0C20 02 01");
  await eventually(() => simulation.notes.length === 3);
  assert.match(simulation.notes.join(), /not a packet type.*claims 65540 bytes.*stops short/);
  await scanConnectAndEcho(host);
});

Deno.test("a wrong target is refused by name, and no file is replaced", async () => {
  using folder = scratch();
  const file = `${folder.path}/file`;
  Deno.writeTextFileSync(file, "mine");
  await using simulation = await simulate(device);
  const refusals = {
    "hci:lisen": /listen/,
    "hci:tcp": /hci:tcp:\[HOST:\]PORT/,
    "hci:tcp:0": /not 0/,
    "hci:listen:70000": /port/,
    "hci:unix": /hci:unix:PATH/,
    [`hci:serial:${file},fast`]: /baud/,
    [`hci:serial:${file}-absent`]: /cannot open serial port/,
    [`hci:listen-unix:${file}`]: /not a socket/,
    [`hci:pty:${file}`]: /cannot link/,
  };
  for (const [specification, message] of Object.entries(refusals)) {
    await assert.rejects(simulation.station.attach(specification), message);
  }
  assert.equal(Deno.readTextFileSync(file), "mine");
});
