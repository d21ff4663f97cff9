import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { encodeMessage } from "../../../bus/message.ts";
import { DEVICES } from "../../../devices/mod.ts";
import { captureBlocks } from "../../../host-tools/debugger/pcap/capture.ts";
import { CardEncapsulation } from "../../../host-tools/debugger/pcap/card.ts";
import { writeCapture } from "../../../host-tools/debugger/pcap/file.ts";
import { httpEncapsulation } from "../../../host-tools/debugger/pcap/http.ts";
import { packetBlock, sectionBlock } from "../../../host-tools/debugger/pcap/pcapng.ts";
import { replay } from "../../../host-tools/debugger/replay.ts";
import { readTrace } from "../../../host-tools/debugger/trace-reader.ts";
import { scratch } from "../../support/cli.ts";
import { simulate } from "../../support/simulation.ts";

const textOf = (chunks) => Buffer.concat([...chunks]).toString("latin1");
const wrapped = (link, direction, frame) => link.wrap(direction, frame).map(({ bytes }) => bytes);

Deno.test("a capture is private, and replaces only a capture", () => {
  using folder = scratch();
  const [path, blocks] = [folder.file("out"), [sectionBlock("test")]];
  writeCapture(path, [...blocks, ...blocks]);
  assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
  Deno.chmodSync(path, 0o644);
  writeCapture(path, blocks);
  assert.equal(Deno.statSync(path).mode & 0o777, 0o600);
  assert.deepEqual(Deno.readFileSync(path), blocks[0]);

  Deno.writeTextFileSync(path, "my notes");
  assert.throws(() => writeCapture(path, blocks), /exists and is not a pcapng capture/);
  assert.equal(Deno.readTextFileSync(path), "my notes");
  assert.throws(() => writeCapture(folder.path, blocks), /cannot create .*directory/);
});

Deno.test("a long packet and a long comment are cut to what the format takes", () => {
  const packet = { bytes: new Uint8Array(300_000) };
  const block = Buffer.from(packetBlock(0, 0, packet, ["€".repeat(30_000)]));
  assert.deepEqual([block.readUInt32BE(20), block.readUInt32BE(24)], [262_144, 300_000]);
  assert.equal(block.readUInt32BE(4), block.length);
});

Deno.test("a request's TLS key and password stay out, and a header stays one line", () => {
  const head = {
    id: 1,
    method: "POST",
    url: "https://user:SECRET@cloud.test/events",
    headers: { "x-name": "a\r\nx-other: b", "transfer-encoding": "chunked" },
    tls: { key: "SECRET" },
  };
  const frame = encodeMessage(head, Buffer.from("{}"));
  const text = textOf(wrapped(httpEncapsulation("out"), "out", frame));
  assert.deepEqual(text.slice(text.indexOf("POST")).split("\r\n"), [
    "POST /events HTTP/1.1",
    "host: cloud.test",
    "x-name: a  x-other: b",
    "content-length: 2",
    "",
    "{}",
  ]);
  assert.doesNotMatch(text, /SECRET/);
  assert.match(
    textOf(wrapped(httpEncapsulation("out"), "out", frame.slice(1))),
    /unreadable message$/,
  );
});

Deno.test("a response that starts like an ATR is kept from the dissector", () => {
  const dissected = (block) =>
    wrapped(new CardEncapsulation(), "out", Uint8Array.fromHex(block))
      .map((bytes) => textOf([bytes]).includes("iso7816"));
  assert.deepEqual(dissected("0000033a9000a9"), [false, true]);
  assert.deepEqual(dissected("0000033b9000a8"), [false, false]);
});

Deno.test("the notes stop where a replay differs, and the frames go on", async () => {
  using folder = scratch();
  {
    const { device } = await DEVICES.quantum();
    await using session = await simulate(device, {}, { trace: folder.file("trace") });
    for (const channel of ["AAAA", "BBBB", "CCCC"]) {
      await session.port.write(Buffer.from(`${channel}\x83\0\x01`.padEnd(64, "\0"), "latin1"));
    }
  }
  const trace = await readTrace(folder.file("trace"));
  const comments = () =>
    textOf(captureBlocks(trace, replay(trace))).match(/note:|replay differs:/g);
  assert.deepEqual(comments(), ["note:", "note:", "note:"]);
  trace.events.filter(({ outputs }) => outputs.length > 0)[1].outputs[0].frame[0] ^= 1;
  assert.deepEqual(comments(), ["note:", "replay differs:"]);
  assert.match(textOf(captureBlocks(trace, replay(trace))), /CCCC/);
});
