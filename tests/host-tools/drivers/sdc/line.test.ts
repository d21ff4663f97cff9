import assert from "node:assert/strict";
import {
  appendStatus,
  beginFrame,
  decodeRequest,
  endFrame,
} from "../../../../devices/sdc/frame.ts";
import { FixedBuffer } from "../../../../firmware/buffers.ts";
import { formatHex, hex } from "../../../../firmware/codec/hex.ts";
import { Line, replyComplete } from "../../../../host-tools/drivers/sdc/line.ts";

const NAK = hex("15");
const SYN = hex("16");
const STATUS = 0xe7;

function reply({ sequence, command }, data = "") {
  const frame = new FixedBuffer(256);
  beginFrame(frame, sequence, command, data);
  appendStatus(frame, 0, 0);
  endFrame(frame);
  return frame.toBytes();
}

/** A line whose device answers the opening command, then by the script, then properly again. */
function scripted(...script) {
  const [sent, waits] = [[], new Set()];
  let answer;
  const proper = (request) => [reply(request, "fine")];
  script.unshift(proper);
  const line = new Line({
    write(bytes) {
      sent.push(bytes);
      answer = Iterator.from((script.shift() ?? proper)(decodeRequest(bytes)));
      return Promise.resolve();
    },
    read(timeout) {
      waits.add(timeout);
      return Promise.resolve(answer.next().value);
    },
  });
  return { line, sent, waits, sequences: () => sent.map((frame) => frame[2]) };
}

function* endless(bytes) {
  while (true) yield bytes;
}

Deno.test("frames equal those of the kamaroly/Sdc driver", async () => {
  const { line, sent } = scripted();
  await line.exchange(0xc8, "23");
  assert.deepEqual(sent.map((frame) => formatHex(frame, " ")), [
    "01 24 20 E5 05 30 31 32 3E 03",
    "01 26 21 C8 32 33 05 30 31 37 39 03",
  ]);
});

Deno.test("SEQ counts from 20 to 7F and starts again", async () => {
  const { line, sequences } = scripted();
  for (let count = 0; count < 97; count++) await line.exchange(STATUS);
  assert.deepEqual(sequences().slice(-4), [0x7e, 0x7f, 0x20, 0x21]);
});

const MISHAPS = {
  "silence": () => [],
  "a NAK": () => [NAK],
  "half a reply": (request) => [reply(request).slice(0, 6)],
  "a damaged reply": (request) => [reply(request, "x").with(4, 0x79)],
  "endless noise": () => endless(hex("FF")),
};
for (const [name, mishap] of Object.entries(MISHAPS)) {
  Deno.test(`after ${name} the same frame is sent again`, async () => {
    const { line, sent, waits } = scripted(mishap);
    assert.equal((await line.exchange(STATUS)).data, "fine");
    assert.equal(sent.length, 3);
    assert.deepEqual(sent[2], sent[1]);
    assert.deepEqual([...waits], [1000]);
  });
}

Deno.test("SYNs, noise, a late reply and single bytes need no retry", async () => {
  const { line, sent } = scripted((request) => [
    ...Array(20).fill(SYN),
    hex("FF 00"),
    reply({ ...request, sequence: request.sequence - 1 }, "late"),
    ...[...reply(request, "slow")].map((byte) => Uint8Array.of(byte)),
  ]);
  assert.equal((await line.exchange(STATUS)).data, "slow");
  assert.equal(sent.length, 2);
});

Deno.test("four silences are a failure, and the next command finds its step again", async () => {
  const { line, sent, sequences } = scripted(...Array(4).fill(MISHAPS.silence));
  await assert.rejects(line.exchange(STATUS), /disconnected or faulty: no reply in 1000 ms/);
  await line.exchange(STATUS);
  assert.deepEqual(sequences(), [0x20, 0x21, 0x21, 0x21, 0x21, 0x22, 0x23]);
  assert.equal(sent[5][3], 0xe5);
});

Deno.test("a device that is busy for good is a failure", async () => {
  await assert.rejects(scripted(() => endless(SYN)).line.exchange(STATUS), /still busy/);
});

Deno.test("a reply meant for another till is not taken for ours", async () => {
  const { line, sequences } = scripted((request) => [reply({ ...request, command: 0xc6 })]);
  assert.equal((await line.exchange(STATUS)).data, "fine");
  assert.deepEqual(sequences(), [0x20, 0x21, 0x22]);
});

Deno.test("data that a frame cannot carry is refused before anything is sent", async () => {
  const { line, sent } = scripted();
  await assert.rejects(line.exchange(0xee, "a\x03b"), /printable ASCII only/);
  await assert.rejects(line.exchange(0xee, "a".repeat(220)), /219 characters, not 220/);
  assert.equal(sent.length, 0);
});

Deno.test("a reply is complete after a frame or a NAK, but not after a SYN", () => {
  const frame = reply({ sequence: 0x20, command: STATUS });
  const replies = [frame, NAK, Uint8Array.of(0x16, ...frame), SYN, frame.slice(0, -1), hex("")];
  assert.deepEqual(replies.map(replyComplete), [true, true, true, false, false, false]);
});
