import assert from "node:assert/strict";
import { device, REPORT_DESCRIPTOR } from "../../../support/echo-hid.ts";
import { HANDSHAKE, hostOf, show } from "../rig.ts";

Deno.test("hid function: its descriptors and class requests", async () => {
  await using host = await hostOf(device);
  assert.equal(host.control("81 06 0022 0000 FF00"), show(REPORT_DESCRIPTOR));
  assert.equal(host.control("81 06 0021 0000 FF00"), show("09 21 1101 00 01 22 2200"));
  assert.equal(host.control("21 0A 0000 0000 0000"), "");
  assert.equal(host.control("21 09 0002 0000 0F00", HANDSHAKE), "");
  assert.match(host.read(0x81, 64).outcome, /^FFFFFFFF860011/);
  assert.equal(host.control("81 06 0023 0000 FF00"), "stall");
  assert.equal(host.control("A1 01 0001 0000 4000"), "stall");
});

Deno.test("hid function: a transfer is one report, and no empty packet follows", async () => {
  await using host = await hostOf(device);
  host.write(0x01, HANDSHAKE);
  host.write(0x01, HANDSHAKE);
  assert.deepEqual([512, 64].map((length) => host.read(0x81, length).outcome.length), [128, 128]);
  assert.equal(host.read(0x81, 64).outcome, "waiting");
});

Deno.test("hid function: a host that does not read is pushed back, and loses nothing", async () => {
  await using host = await hostOf(device);
  const writes = Array.from({ length: 1200 }, () => host.write(0x01, HANDSHAKE));
  assert.equal(writes.at(-1).outcome, "waiting");
  const replies = writes.map(() => host.read(0x81, 64).outcome);
  assert.equal(new Set(replies).size, writes.length);
  assert.ok(replies.every((reply) => reply.startsWith("FFFFFFFF86")));
  assert.equal(writes.at(-1).outcome, "");
});
