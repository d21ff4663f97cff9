import assert from "node:assert/strict";
import { CentralController } from "../../../bus/ble/central-controller.ts";
import { encodeCommand, readUint16 } from "../../../bus/ble/hci.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { device } from "../../support/ble-echo.ts";
import { simulate } from "../../support/simulation.ts";

const ADDRESS = "0504030201C0";
const connectTo = (peer, policy = "00") =>
  `01 0D20 19 6000 6000 ${policy} ${peer} 00 1800 2800 0000 2A00 0000 0000`;
const CONNECT = connectTo(`01 ${ADDRESS}`);
const CONNECTING = "04 0F 04 00 01 0D20";
const CONNECTED = `04 3E 13 01 00 0100 00 01 ${ADDRESS} 1800 0000 F401 00`;
const CREDIT = "04 13 05 01 0100 0100";
const REPORT = `04 3E 15 02 01 00 01 ${ADDRESS} 09 020106 0509 4563686F D8`;

async function start() {
  const simulation = await simulate(device);
  const heard = [];
  const controller = new CentralController(
    simulation.board.observers,
    simulation.station.end.radio,
    { send: (bytes, length) => heard.push(bytes.slice(0, length)) },
  );
  const expect = (...packets) => assert.deepEqual(heard.splice(0), packets.map((p) => hex(p)));
  function exchange(packet, ...answers) {
    controller.receive(hex(packet));
    expect(...answers);
  }
  return Object.assign(simulation, { controller, heard, expect, exchange });
}

Deno.test("it tells Linux that it is an LE-only 4.0 controller", async () => {
  await using rig = await start();
  rig.exchange("01 030C 00", "04 0E 04 01 030C 00");
  rig.exchange("01 0310 00", "04 0E 0C 01 0310 00 0000000060000000");
  rig.exchange("01 0110 00", "04 0E 0C 01 0110 00 06 0000 06 FFFF 0000");
  rig.exchange("01 0910 00", "04 0E 0A 01 0910 00 0153005E0000");
  rig.exchange("01 0220 00", "04 0E 07 01 0220 00 FB00 08");
  rig.controller.receive(hex("01 0210 00"));
  const flags = rig.heard[0].subarray(7);
  assert.equal(flags.length, 64);
  assert.deepEqual(flags.subarray(25, 29), hex("17 3C 24 08"));
  assert.deepEqual(rig.notes, []);
});

Deno.test("a scan reports the device, once if duplicates are filtered", async () => {
  await using rig = await start();
  rig.exchange("01 0C20 02 01 00", "04 0E 04 01 0C20 00");
  rig.controller.listen();
  rig.controller.listen();
  rig.expect(REPORT, REPORT);
  rig.exchange("01 0B20 07 01 1000 1000 00 00", "04 0E 04 01 0B20 0C");
  rig.exchange("01 0C20 02 00 00", "04 0E 04 01 0C20 00");
  rig.controller.listen();
  rig.exchange("01 0B20 07 01 1000 1000 00 00", "04 0E 04 01 0B20 00");
  rig.exchange("01 0C20 02 01 01", "04 0E 04 01 0C20 00");
  rig.controller.listen();
  rig.controller.listen();
  assert.deepEqual(rig.heard.splice(0).map((report) => report[5]), [0, 4]);

  rig.board.powerOff();
  rig.controller.listen();
  rig.expect();
  rig.board.powerOn();
  rig.controller.listen();
  assert.equal(rig.heard.length, 2);
});

Deno.test("it connects, carries data both ways, disconnects and connects again", async () => {
  await using rig = await start();
  for (let round = 0; round < 2; round++) {
    rig.exchange(CONNECT, CONNECTING, CONNECTED);
    rig.exchange("01 1620 02 0100", "04 0F 04 00 01 1620", "04 3E 0C 04 00 0100 0000000000000000");
    rig.exchange("01 1D04 02 0100", "04 0F 04 00 01 1D04", "04 0C 08 00 0100 06 FFFF 0000");
    rig.exchange(
      "01 1320 0E 0100 0600 0C00 0100 6400 0000 0000",
      "04 0F 04 00 01 1320",
      "04 3E 0A 03 00 0100 0C00 0100 6400",
    );
    rig.exchange("02 0100 0500 0300 0400 0A", CREDIT);
    rig.exchange("02 0110 0200 0300", CREDIT, "02 0120 0900 0500 0400 0B 4563686F");
    rig.exchange("01 0604 03 0100 13", "04 0F 04 00 01 0604", "04 05 04 00 0100 16");
  }
  assert.deepEqual(rig.notes, []);
});

Deno.test("a power cut is a time-out, and a connection waits for the device", async () => {
  await using rig = await start();
  rig.exchange(CONNECT, CONNECTING, CONNECTED);
  rig.board.powerOff();
  rig.expect("04 05 04 00 0100 08");
  rig.exchange(CONNECT, CONNECTING);
  rig.board.powerOn();
  rig.controller.listen();
  rig.expect(CONNECTED);
  rig.exchange("01 030C 00", "04 0E 04 01 030C 00");
  assert.equal(rig.station.end.radio.state, "advertising");
});

Deno.test("a connection to another address waits until it is cancelled", async () => {
  await using rig = await start();
  for (const peer of ["01 0604030201C0", `00 ${ADDRESS}`]) {
    rig.exchange(connectTo(peer), CONNECTING);
    rig.exchange(CONNECT, "04 0F 04 0C 01 0D20");
    rig.exchange("01 0E20 00", "04 0E 04 01 0E20 00", "04 3E 13 01 02" + "00".repeat(17));
  }
  assert.match(rig.notes.join(), /public address/);
});

Deno.test("each mistake gets its status and a note", async () => {
  await using rig = await start();
  rig.exchange("01 01FC 00", "04 0F 04 01 01 01FC");
  rig.exchange("01 0C20 01 01", "04 0E 04 01 0C20 12");
  rig.exchange("01 0604 03 0100 13", "04 0F 04 02 01 0604");
  rig.exchange("01 0E20 00", "04 0E 04 01 0E20 0C");
  rig.exchange(connectTo(`01 ${ADDRESS}`, "01"), "04 0F 04 11 01 0D20");
  rig.exchange("02 0100 0100 00");
  rig.exchange(CONNECT, CONNECTING, CONNECTED);
  rig.exchange("02 0100 FC00" + "00".repeat(252), CREDIT);
  assert.equal(rig.notes.length, 7);
});

Deno.test("every command, whatever its parameters, gets exactly one answer", async () => {
  await using rig = await start();
  const random = createRandom("test", "1");
  for (const group of [0x0400, 0x0c00, 0x1000, 0x2000, 0xfc00]) {
    for (let opcode = group; opcode < group + 0x40; opcode++) {
      for (let length = 0; length <= 26; length++) {
        rig.controller.receive(encodeCommand(opcode, random.bytes(length)));
        const answers = rig.heard.splice(0).filter(([, code]) => code === 0x0e || code === 0x0f);
        const answered = answers.map((answer) => readUint16(answer, answer[1] === 0x0e ? 4 : 5));
        assert.deepEqual(answered, [opcode]);
      }
    }
  }
});
