import assert from "node:assert/strict";
import { encodeSocketFrame, SocketEvent } from "../../../bus/net/socket.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { dial, LOOPBACK } from "../../../host-tools/system/network.ts";
import { writeAll } from "../../../host-tools/system/stream.ts";
import { streamOf } from "../../properties/support.ts";
import { assertAllocatesNothing } from "../../support/allocation.ts";
import { simulate } from "../../support/simulation.ts";
import { socketDevice } from "../../support/socket-device.ts";

const device = socketDevice(encodeUtf8("ok\n"));
const turn = () => new Promise((resolve) => setTimeout(resolve));
const textFrom = (connection) => new Response(connection.readable).text();

async function until(holds) {
  while (!holds()) await turn();
}

const ONLINE = { offline: false };

function listen() {
  const listener = Deno.listen({ hostname: LOOPBACK, port: 0 });
  return Object.assign(listener, { address: `${LOOPBACK}:${listener.addr.port}` });
}

async function connect({ station }) {
  return await dial((await station.attach("tcp")).info);
}

Deno.test("a device dials, talks, and hears that the peer has gone", async () => {
  using listener = listen();
  await using simulation = await simulate(device, {}, ONLINE);
  simulation.board.signal("dial", listener.address);
  const peer = await listener.accept();
  await writeAll(peer, encodeUtf8("a\nb\n"));
  await peer.closeWrite();
  assert.equal(await textFrom(peer), "ok\nok\n");
  assert.deepEqual(simulation.board.firmware.events, [`opened ${listener.address}`, "closed"]);
});

Deno.test("a call that is refused, or has no address, ends in a close", async () => {
  const listener = listen();
  listener.close();
  for (const address of [listener.address, `${LOOPBACK}:port`]) {
    await using simulation = await simulate(device, {}, ONLINE);
    const { events } = simulation.board.firmware;
    simulation.board.signal("dial", address);
    await until(() => events.length > 0);
    assert.deepEqual(events, ["closed"]);
  }
});

Deno.test("an offline device's call fails at once, and no fault touches a call", async () => {
  using listener = listen();
  await using simulation = await simulate(device, {}, { faults: ["corrupt:rate=1"] });
  const { board } = simulation;
  const payloads = [];
  board.observers.add({
    frame: (_direction, _connector, bytes, offset, length) =>
      payloads.push(decodeUtf8(bytes.subarray(offset + 3, offset + length))),
  });
  board.signal("dial", listener.address);
  assert.deepEqual(payloads, [listener.address, "offline", ""]);
  assert.deepEqual(board.firmware.events, ["closed"]);
});

Deno.test("a call that is answered after a power cut is dropped", async () => {
  using listener = listen();
  await using simulation = await simulate(device, {}, ONLINE);
  simulation.board.signal("dial", listener.address);
  simulation.powerCycle();
  assert.equal(await textFrom(await listener.accept()), "");
  assert.deepEqual(simulation.board.firmware.events, []);
});

Deno.test("a peer that has closed its sending side gets an answer that comes late", async () => {
  await using simulation = await simulate(device, {}, { faults: ["delay:direction=out"] });
  const peer = await connect(simulation);
  await writeAll(peer, encodeUtf8("a\nb\n"));
  await peer.closeWrite();
  await until(() => simulation.board.firmware.events.includes("closed"));
  await simulation.advance(2000);
  assert.equal(await textFrom(peer), "ok\nok\n");
});

Deno.test("a peer that is still sending gets the device's last words, and no reset", async () => {
  await using simulation = await simulate(device);
  const peer = await connect(simulation);
  await writeAll(peer, new Uint8Array(16 * 1024 * 1024));
  assert.equal(await textFrom(peer), "ok\n");
});

Deno.test("a power cut closes each connection, and an unpowered device takes none", async () => {
  await using simulation = await simulate(device);
  const peer = await connect(simulation);
  await until(() => simulation.board.firmware.events.length > 0);
  simulation.board.powerOff();
  assert.equal(await textFrom(peer), "");
  assert.equal(await textFrom(await connect(simulation)), "");
});

Deno.test("a peer that never reads is owed one answer at most, and holds up nobody", async () => {
  await using simulation = await simulate(device);
  const reading = Promise.withResolvers();
  const stream = streamOf([encodeUtf8("a\n".repeat(1000))]);
  const serving = simulation.station.end.serve({
    ...stream,
    write: (bytes) => reading.promise.then(() => stream.write(bytes)),
  });
  await turn();
  assert.equal(simulation.board.firmware.lines, 1);
  await simulation.port.write(encodeUtf8("b\n"));
  assert.equal(decodeUtf8(await simulation.port.read(0)), "ok\n");
  reading.resolve();
  await serving;
  assert.equal(decodeUtf8(stream.output()), "ok\n".repeat(1000));
});

Deno.test("a dialled peer that never reads is cut off", async () => {
  using listener = listen();
  await using simulation = await simulate(socketDevice(new Uint8Array(1024 * 1024)), {}, ONLINE);
  const { firmware } = simulation.board;
  simulation.board.signal("dial", listener.address);
  using peer = await listener.accept();
  await writeAll(peer, encodeUtf8("a\n".repeat(64)));
  await until(() => firmware.events.length > 1);
  assert.equal(firmware.events[1], "closed");
});

Deno.test("input stays with the peer while the wire is paused", async () => {
  await using simulation = await simulate(device);
  const stream = streamOf(Array(100).fill(encodeUtf8("a\n")));
  let reads = 0;
  simulation.board.wire.pause();
  const serving = simulation.station.end.serve({
    ...stream,
    read: (target) => (reads++, stream.read(target)),
  });
  await turn();
  assert.equal(reads, 1);
  simulation.board.wire.resume();
  await serving;
  assert.equal(decodeUtf8(stream.output()), "ok\n".repeat(100));
});

Deno.test("cut-mid-reply lets the start of a reply through", async () => {
  await using simulation = await simulate(device, {}, { faults: ["cut-mid-reply"] });
  await simulation.port.write(encodeUtf8("a\n"));
  assert.match(decodeUtf8(await simulation.port.read(0)), /^ok?$/);
  await assert.rejects(simulation.port.read(0), /closed the connection/);
});

Deno.test("the device's end takes a line and answers it without allocating", async () => {
  await using simulation = await simulate(device);
  const { wire, firmware } = simulation.board;
  let answers = 0;
  wire.connect(0, { receive: () => answers++ });
  const frame = encodeSocketFrame(SocketEvent.data, 1, encodeUtf8("a line of text\n"));
  assertAllocatesNothing(() => wire.send(0, frame), 200_000);
  assert.ok(answers > 200_000 && answers === firmware.lines);
});
