import assert from "node:assert/strict";
import { Uart } from "../../bus/uart/uart.ts";
import { assertAllocatesNothing } from "../support/allocation.ts";
import { simulate } from "../support/simulation.ts";
import { device } from "../support/tally.ts";

const letters = (length) => Uint8Array.from({ length }, (_, index) => 65 + index % 26);

Deno.test("a host that does not read is pushed back, and loses nothing", async () => {
  await using simulation = await simulate(device);
  const uart = new Uart(simulation.board, 0);
  const sent = letters(100_000);
  let written = 0;
  const write = () => {
    for (let taken; (taken = uart.write(sent, written, sent.length - written));) written += taken;
  };
  write();
  assert.ok(written < 20_000, `took ${written} bytes unread`);
  const received = new Uint8Array(sent.length);
  for (let read = 0; read < sent.length; write()) read += uart.read(received, read, 999);
  assert.deepEqual(received, sent);
});

Deno.test("at 9600 baud, 960 bytes take a second to echo", async () => {
  await using simulation = await simulate(device, {}, { baud: 9600 });
  const start = simulation.now();
  await simulation.port.write(letters(960));
  for (let read = 0; read < 960;) read += (await simulation.port.read(100)).length;
  assert.equal(Math.round(simulation.now() - start), 1001);
});

Deno.test("bytes cross the UART and the wire without allocation", async () => {
  await using simulation = await simulate(device);
  const uart = new Uart(simulation.board, 0);
  const bytes = letters(4);
  let echoed = 0;
  assertAllocatesNothing(() => {
    uart.write(bytes, 0, bytes.length);
    echoed = uart.read(bytes, 0, bytes.length);
  });
  assert.equal(echoed, bytes.length);
});
