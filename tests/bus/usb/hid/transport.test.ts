import assert from "node:assert/strict";
import { hex } from "../../../../firmware/codec/hex.ts";
import { Random } from "../../../../firmware/random.ts";
import { assertAllocatesNothing } from "../../../support/allocation.ts";
import { device, SLOW, VERSIONS, WORK_MILLISECONDS } from "../../../support/echo-hid.ts";
import { channelsOf, counting, HANDSHAKE, NONCE, padded, reportsOf } from "../rig.ts";

const error = (channel, code) => [padded(`${channel} BF 0001 ${code}`)];
const threeReports = (channel) => reportsOf(channel, counting(150));

function assertEchoes({ send }, channel, length = 150) {
  const reports = reportsOf(channel, counting(length));
  assert.deepEqual(send(...reports.map(padded)), reports.map(padded));
}

Deno.test("hid: a handshake echoes its nonce and gives out a new channel", async () => {
  await using host = await channelsOf(device);
  const [reply] = host.send(HANDSHAKE);
  const channel = reply.slice(30, 38);
  assert.equal(reply, padded(`FFFFFFFF 86 0011 ${NONCE} ${channel} ${VERSIONS}`));
  assert.equal(new Set([host.first, host.second, channel]).size, 3);
  assert.doesNotMatch(channel, /^00/);
});

Deno.test("hid: messages at each packet boundary come back, padded or not", async () => {
  await using host = await channelsOf(device);
  for (const length of [7609, 0, 1, 56, 57, 58, 115, 116, 117, 7608]) {
    assertEchoes(host, host.first, length);
    const reports = reportsOf(host.second, counting(length));
    assert.deepEqual(host.send(...reports), reports.map(padded));
  }
  assert.deepEqual(host.notes, []);
});

/** From a channel and its good reports, what is sent. Then the error code, and the note. */
const MISTAKES = {
  "a skipped packet": [(_, [head, , last]) => [head, last], "04", /SEQ 1 came where 0/],
  "a repeated packet": [(_, [head, next, last]) => [head, next, next, last], "04", /SEQ 0 came/],
  "a message inside another": [(_, reports) => [reports[0], ...reports], "04", /inside another/],
  "a length of 7,610": [(id, [, ...rest]) => [padded(`${id} 83 1DBA`), ...rest], "03", /7610/],
  "a report cut inside its length": [(id) => [`${id} 83 00`], "03", /6 bytes/],
  "a first packet cut short": [(id) => [`${id} 83 0003 0102`], "03", /needs 10/],
  "a continuation cut short": [(_, [head, next]) => [head, next.slice(0, -2)], "03", /needs 64/],
  "a first packet of 65 bytes": [(_, [head]) => [`${head}00`], "03", /65 bytes/],
  "a continuation of 65 bytes": [(_, [head, next]) => [head, `${next}00`], "03", /65 bytes/],
  "a nonce of 7 bytes": [(id) => [padded(`${id} 86 0007`)], "03", /8 bytes/],
  "a nonce cut short": [(id) => [`${id} 86 0008 0102`], "03", /8 bytes/],
  "an unknown command": [(id) => [`${id} 81 0000`], "01", /83 or 86/],
};

for (const [name, [spoil, code, note]] of Object.entries(MISTAKES)) {
  Deno.test(`hid: ${name} gets one error ${code}, and the next message works`, async () => {
    await using host = await channelsOf(device);
    const { first } = host;
    assert.deepEqual(host.send(...spoil(first, threeReports(first))), error(first, code));
    assert.match(host.notes[0], note);
    assertEchoes(host, first);
    await host.advance(5000);
    assert.deepEqual(host.send(), []);
  });
}

Deno.test("hid: a channel that no handshake gave out is refused", async () => {
  await using host = await channelsOf(device);
  const next = (parseInt(host.second, 16) + 1).toString(16).padStart(8, "0");
  for (const channel of ["00000000", "FFFFFFFF", "80000000", next]) {
    assert.deepEqual(host.send(...threeReports(channel)), error(channel, "0B"));
    assertEchoes(host, host.first);
  }
  host.powerCycle();
  assert.deepEqual(host.send(...threeReports(host.first)), error(host.first, "0B"));
});

Deno.test("hid: runts and stray continuations get only a note", async () => {
  await using host = await channelsOf(device);
  const [head, ...rest] = threeReports(host.first);
  assert.deepEqual(host.send(rest[0], head, "", host.first, padded(`${host.second} 00`)), []);
  assert.equal(host.notes.length, 4);
  assert.deepEqual(host.send(...rest), [head, ...rest].map(padded));
});

Deno.test("hid: an abandoned message times out 500 ms after its last packet", async () => {
  await using host = await channelsOf(device);
  const [head, next, last] = threeReports(host.first);
  for (const report of [head, next]) {
    host.send(report);
    await host.advance(499);
    assert.deepEqual(host.send(), []);
  }
  await host.advance(1);
  assert.deepEqual(host.send(last), error(host.first, "05"));
  assertEchoes(host, host.second);
  assertEchoes(host, host.first);
});

Deno.test("hid: of two interleaved messages the second is told to wait", async () => {
  await using host = await channelsOf(device);
  const [ours, theirs] = [host.first, host.second].map(threeReports);
  assert.deepEqual(
    host.send(...ours.flatMap((report, index) => [report, theirs[index]])),
    [...error(host.second, "06"), ...ours.map(padded)],
  );
  assertEchoes(host, host.second);
});

Deno.test("hid: a device at work refuses messages, shakes hands, and still replies", async () => {
  await using host = await channelsOf(device);
  const [slow] = reportsOf(host.first, Uint8Array.of(SLOW, 1, 2));
  assert.deepEqual(host.send(slow), []);
  for (const channel of [host.first, host.second]) {
    assert.deepEqual(host.send(...threeReports(channel)), error(channel, "06"));
  }
  assert.match(host.send(HANDSHAKE)[0], /^FFFFFFFF860011/);
  await host.advance(WORK_MILLISECONDS);
  assert.deepEqual(host.send(), [padded(slow)]);
});

Deno.test("hid: a handshake on a channel drops its message, whole or not", async () => {
  await using host = await channelsOf(device);
  const { first } = host;
  for (const message of [counting(150), Uint8Array.of(SLOW)]) {
    assert.deepEqual(
      host.send(reportsOf(first, message)[0], `${first} 86 0008 ${NONCE}`),
      [padded(`${first} 86 0011 ${NONCE} ${first} ${VERSIONS}`)],
    );
    assertEchoes(host, first);
    await host.advance(WORK_MILLISECONDS);
    assert.deepEqual(host.send(), []);
  }
});

Deno.test("hid: random reports break neither the device nor the decoder", async () => {
  await using host = await channelsOf(device);
  const random = new Random(hex("04"));
  const pick = (...choices) => choices[random.below(choices.length)];
  const decode = device.connectors[0].createDecoder();
  for (let round = 0; round < 2000; round++) {
    const report = random.bytes(66);
    report.set(hex(pick(host.first, host.second, "FFFFFFFF") + pick("83", "86", "BF", "00", "01")));
    report.set(hex(pick("0008", "0070", "FFFF")), 5);
    const cut = report.subarray(0, pick(64, random.below(67)));
    assert.ok(decode("in", cut).length > 0);
    for (const reply of host.send(cut)) assert.equal(reply.length, 128);
  }
  await host.advance(WORK_MILLISECONDS);
  host.send();
  assertEchoes(host, host.first);
});

Deno.test("hid: reports go in and out without allocation", async () => {
  await using host = await channelsOf(device);
  const { wire } = host.board;
  const reports = threeReports(host.first).map(hex);
  let unanswered = 0;
  wire.connect(0, { receive: () => unanswered-- });
  assertAllocatesNothing(() => {
    unanswered += reports.length;
    for (let index = 0; index < reports.length; index++) wire.send(0, reports[index]);
  }, 200_000);
  assert.equal(unanswered, 0);
});
