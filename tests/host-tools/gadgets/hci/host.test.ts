import assert from "node:assert/strict";
import { hex } from "../../../../firmware/codec/hex.ts";
import { DescriptorStream } from "../../../../host-tools/system/posix/descriptor-stream.ts";
import { libc } from "../../../../host-tools/system/posix/libc.ts";
import { openPseudoTerminal } from "../../../../host-tools/system/posix/pseudo-terminal.ts";
import { device } from "../../../support/ble-echo.ts";
import { scratch } from "../../../support/cli.ts";
import { simulate } from "../../../support/simulation.ts";
import { eventually, peer } from "./peer.ts";

const SET_UP = ["030C", "010C", "0120", "0220", "0520", "0620", "0820", "0920", "0A20"];
const CREDIT = "04 13 05 01 2A00 0100";

/** Plays a controller with one buffer of 27 bytes. */
async function configure(controller) {
  for (const opcode of SET_UP) {
    await controller.expect(`01 ${opcode}`);
    await controller.read((await controller.read(1))[0]);
    await controller.send(
      opcode === "0220" ? "04 0E 07 01 0220 00 1B00 01" : `04 0E 04 01 ${opcode} 00`,
    );
  }
}

async function configureAndEcho(controller) {
  await configure(controller);
  await controller.send("04 3E 13 01 00 2A00 01 00 010203040506 1800 0000 2A00 00");
  await controller.exchange("02 2A20 0900 0500 0400 12 0B00 0100", "02 2A00 0500 0100 0400 13");
  await controller.send("02 2A20 0900 0500 0400 52 0800 CAFE");
  await controller.exchange(CREDIT, "02 2A00 0900 0500 0400 1B 0A00 CAFE");
}

Deno.test("the device moves to a controller on TCP, back to its own, and there again", async () => {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await using simulation = await simulate(device);
  const { station, port, notes } = simulation;
  await port.write(hex("01"));
  await station.attach(`hci:tcp:${listener.addr.port}`);
  assert.equal(station.end.radio.state, "standby");
  {
    using controller = peer(await listener.accept());
    await configureAndEcho(controller);
  }
  await eventually(() => notes.length > 0);
  assert.match(notes[0], /the controller at 127.0.0.1:\d+ went away/);
  port.disconnect();
  await port.write(hex("02"));
  assert.deepEqual(await port.read(1000), hex("02"));
  using controller = peer(await listener.accept());
  await configureAndEcho(controller);
});

Deno.test("a controller that starts late is waited for, and a second is refused", async () => {
  using folder = scratch();
  const path = `${folder.path}/controller`;
  await using simulation = await simulate(device);
  await simulation.station.attach(`hci:unix:${path}`);
  assert.match(simulation.notes[0], /cannot connect .* waiting for the controller/);
  await assert.rejects(simulation.station.attach(`hci:unix:${path}2`), /one controller/);
  using listener = Deno.listen({ transport: "unix", path });
  using controller = peer(await listener.accept());
  await configureAndEcho(controller);
});

Deno.test("a serial controller is reset after malformed H4, and when the device stops", async () => {
  const { path, master, slave } = openPseudoTerminal();
  using controller = peer(
    new DescriptorStream(master, () => [master, slave].forEach((end) => libc.close(end))),
  );
  await using simulation = await simulate(device);
  await simulation.station.attach(`hci:serial:${path}`);
  await configureAndEcho(controller);
  await controller.send("FF 01 FE");
  await configureAndEcho(controller);
  assert.equal(simulation.notes.length, 1);
  assert.match(simulation.notes[0], /controller's H4 is malformed/);
  await simulation.station.close();
  await controller.expect("01 030C 00");
});
