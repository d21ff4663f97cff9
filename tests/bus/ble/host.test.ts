import assert from "node:assert/strict";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { assertAllocatesNothing } from "../../support/allocation.ts";
import {
  CONNECTED,
  connected,
  controller,
  counting,
  DISCONNECTED,
  ONE_COMPLETED,
  subscribed,
  tight,
} from "./rig.ts";

const RESET = "01030C00";
const ADVERTISE = "010A200101";

Deno.test("it sets the controller up, and advertises its name and its service", async () => {
  await using rig = await controller();
  assert.deepEqual(
    rig.commands,
    [
      RESET,
      "01 010C 08 1080000000000020",
      "01 0120 08 0100000000000000",
      "01 0220 00",
      "01 0520 06 0504030201C0",
      "01 0620 0F A000 A000 00 01 00 000000000000 07 00",
      `01 0820 20 09 020106 05094563686F ${"00".repeat(22)}`,
      `01 0920 20 12 1107 9ECADC240EE5A9E093F3A3B50100406E ${"00".repeat(13)}`,
      ADVERTISE,
    ].map(tight),
  );
  assert.equal(rig.state(), "advertising");
});

Deno.test("a controller with no buffers for LE lends those it shares", async () => {
  const answers = { "0510": "00 0A00 40 0800 0000" };
  await using rig = await connected({ size: 0, buffers: 0, answers });
  rig.expect("0A 0600", "0B 9ECADC240EE5A9E093F3A3B50100406E");
  assert.deepEqual(rig.packets.map((packet) => packet.length / 2 - 5), [10, 10, 1]);
});

for (
  const [title, answer, note] of [
    ["refuses", "12", /refused command 2005 with status 12/],
    ["ignores", null, /did not answer command 2005/],
  ]
) {
  Deno.test(`a controller that ${title} a command is reset until it obeys`, async () => {
    await using rig = await controller({ answers: { "0520": answer } });
    await rig.advance(2000);
    assert.match(rig.notes[0], note);
    assert.equal(rig.commands.filter((command) => command === RESET).length, 2);
    delete rig.results["0520"];
    await rig.advance(2000);
    assert.equal(rig.state(), "advertising");
  });
}

Deno.test("a refusal in a Command Status event is reported too", async () => {
  await using rig = await controller({ answers: { "0520": null } });
  rig.send("04 0F 04 01 01 0520");
  assert.deepEqual(rig.notes, ["the controller refused command 2005 with status 01"]);
});

Deno.test("a one-buffer controller gets one packet for each that it completes", async () => {
  await using rig = await connected({ size: 27, buffers: 1, completing: false });
  const value = formatHex(counting(200));
  for (const request of ["02 0502", "12 0B00 0100", `12 0800 ${value}`]) {
    rig.packets.length = 0;
    const replies = rig.att(request);
    assert.deepEqual([replies.length, rig.packets.length], [1, 1]);
    rig.send(ONE_COMPLETED);
  }
  rig.send("04 13 05 01 4100 0100");
  assert.equal(rig.packets.length, 2, "another connection's credit is not ours");
  for (let sent = 3; sent <= 9; sent++) {
    rig.send("04 13 05 01 4000 FF00");
    assert.equal(rig.packets.length, sent, "credits never exceed the buffers");
  }
  assert.deepEqual(rig.frames, [[4, `1B0A00${value}`]]);
  assert.ok(rig.packets.every((packet) => packet.length / 2 <= 5 + 27));
});

Deno.test("a client that asks and never takes an answer is told of the loss", async () => {
  await using rig = await connected({ buffers: 1, completing: false });
  for (let count = 0; count < 400; count++) rig.att("0A 0300");
  assert.match(rig.notes[0], /an answer is lost/);
  for (let count = 0; count < 400; count++) rig.send(ONE_COMPLETED);
  assert.equal(1 + rig.frames.length + rig.notes.length, 400);
  assert.ok(rig.frames.every(([, payload]) => payload === "0B4563686F"));
});

Deno.test("malformed HCI gets a note, and the connection goes on", async () => {
  await using rig = await connected();
  const packets = ["", "FF", "04", "04 05 04 00", "02 4020 0900 00", RESET, "04 05 01 00"];
  for (const packet of packets) {
    rig.send(packet);
    assert.equal(rig.notes.splice(0).length, 1, packet);
  }
  rig.expect("0A 0300", "0B 4563686F");
});

Deno.test("events and data that are not about this connection change nothing", async () => {
  await using rig = await connected();
  rig.send("04 05 04 00 4100 13");
  rig.send("04 05 04 0C 4000 13");
  rig.send("04 FF 01 00");
  rig.send("02 4120 0700 0300 0400 0A0300");
  rig.expect("0A 0500", "0B 0000");
  assert.deepEqual(rig.notes, []);
});

Deno.test("a failed connection, or one cut short, is no connection", async () => {
  await using rig = await controller();
  rig.send(CONNECTED.replace("01 00 4000", "01 3E 4000"));
  rig.send("04 3E 04 01 00 4000");
  assert.equal(rig.state(), "advertising");
});

for (const [title, event] of [["dropped link", DISCONNECTED], ["hardware error", "04 10 01 00"]]) {
  Deno.test(`a ${title} ends the MTU, the subscription and all that was half done`, async () => {
    await using rig = await subscribed(100);
    rig.expect("12 0B00 0000", "13");
    rig.expect("12 0800 AA", "13");
    rig.expect("16 0800 0000 BB", "17 0800 0000 BB");
    rig.data("20", "0300 0400 0A");
    rig.commands.length = 0;
    rig.send(event);
    assert.equal(rig.commands.at(-1), ADVERTISE);
    assert.equal(rig.commands.includes(RESET), event !== DISCONNECTED);

    rig.send(CONNECTED);
    rig.data("10", "0300");
    rig.expect("12 0B00 0100", "13");
    rig.expect("18 01", "19");
    rig.expect(`12 0800 ${"00".repeat(21)}`, "01 12 0800 04");
    rig.send(DISCONNECTED);
    rig.send(CONNECTED);
    rig.expect("0A 0B00", "0B 0000");
  });
}

Deno.test("a drop in mid-frame gives the credits back, and sends none of the rest", async () => {
  await using rig = await connected({ size: 10, buffers: 1, completing: false });
  rig.expect("0A 0600");
  rig.send(DISCONNECTED);
  rig.send(CONNECTED);
  rig.expect("0A 0300", "0B 4563686F");
});

Deno.test("random packets at each layer never crash it", async () => {
  await using rig = await subscribed(64);
  const random = createRandom("ble", "1");
  for (let round = 0; round < 3000; round++) {
    const [kind, length] = random.bytes(2);
    const body = random.bytes(length % 24).map((byte, at) => at % 2 ? byte % 13 : byte & 0x1e);
    const event = [0x05, 0x0e, 0x0f, 0x13, 0x3e][length % 5];
    if (kind % 4 === 0) rig.board.wire.send(0, Uint8Array.of(4, event, body.length, ...body));
    else if (kind % 4 === 1) rig.data(kind & 4 ? "20" : "10", formatHex(body));
    else rig.frame(kind & 12 ? 4 : 5 + length % 3, formatHex(body));
  }
  rig.send(DISCONNECTED);
  rig.send(CONNECTED);
  rig.expect("0A 0300", "0B 4563686F");
});

Deno.test("a write and its notification allocate nothing", async () => {
  await using rig = await subscribed(517, { size: 27, buffers: 1 });
  const { wire } = rig.board;
  const completed = hex(ONE_COMPLETED);
  const start = hex(`02 4020 1B00 2B00 0400 12 0800 ${"AA".repeat(20)}`);
  const rest = hex(`02 4010 1400 ${"BB".repeat(20)}`);
  let [writes, packets] = [0, 0];
  wire.connect(0, { receive: () => (packets++, wire.send(0, completed)) });
  assertAllocatesNothing(() => (writes++, wire.send(0, start), wire.send(0, rest)), 200_000);
  assert.equal(packets, 3 * writes);
});
