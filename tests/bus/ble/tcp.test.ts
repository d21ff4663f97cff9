import assert from "node:assert/strict";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { attach } from "../../../host-tools/gadgets/tcp.ts";
import { StreamReader } from "../../../host-tools/system/stream-reader.ts";
import { device } from "../../support/ble-echo.ts";
import { simulate } from "../../support/simulation.ts";
import { counting } from "./rig.ts";

async function listening(options?) {
  const simulation = await simulate(device, {}, options);
  const attachment = attach(simulation.station);
  return {
    simulation,
    async dial() {
      const socket = await Deno.connect({ hostname: "127.0.0.1", port: attachment.info.port });
      const reader = new StreamReader(socket);
      return Object.assign(socket, {
        expect: async (text) => assert.deepEqual(await reader.read(hex(text).length), hex(text)),
        expectEnd: async () => assert.equal(await reader.read(1), undefined),
      });
    },
    async [Symbol.asyncDispose]() {
      await attachment.close();
      await simulation[Symbol.asyncDispose]();
    },
  };
}

Deno.test("tcp carries each write and notification behind its length", async () => {
  await using server = await listening({ mtu: 23 });
  using client = await server.dial();
  await client.write(hex("0002 AABB 00"));
  await client.expect("0002 AABB");
  await client.write(hex(`15 ${"CC".repeat(21)}`));
  await client.expect(`0014 ${"CC".repeat(20)} 0001 CC`);
});

Deno.test("tcp hangs up on a value over 512 bytes, and serves the next host", async () => {
  await using server = await listening();
  using first = await server.dial();
  await first.write(hex(`0201 ${"00".repeat(513)}`));
  await first.expectEnd();
  assert.match(server.simulation.notes[0], /at most 512 bytes, not 513/);
  using second = await server.dial();
  await second.write(hex("0001 AA"));
  await second.expect("0001 AA");
});

Deno.test("tcp hangs up when the device loses power", async () => {
  await using server = await listening();
  using client = await server.dial();
  await client.write(hex("0001 AA"));
  await client.expect("0001 AA");
  server.simulation.powerCycle();
  await client.expectEnd();
});

Deno.test("a driver's port echoes 512 bytes at any MTU, and connects again", async () => {
  for (const mtu of [23, 24, 185, 247, 514, 515, 517]) {
    await using simulation = await simulate(device, {}, { mtu });
    const { port } = simulation;
    await port.write(counting(100));
    port.disconnect();
    await port.write(counting(512));
    const pieces = [];
    for (let piece; (piece = await port.read(10));) pieces.push(piece);
    assert.equal(pieces.length, Math.ceil(512 / (mtu - 3)));
    assert.deepEqual(concatenate(pieces), counting(512));
  }
});
