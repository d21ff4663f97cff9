import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Clock } from "../../bus/clock.ts";
import * as t1 from "../../bus/iso7816/block.ts";
import { CARD_RECEIVER_CHART, Receiver } from "../../bus/iso7816/receiver.ts";
import { Observers } from "../../bus/observers.ts";
import { FixedBuffer } from "../../firmware/buffers.ts";
import * as apdu from "../../firmware/card/apdu.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { encodeTlv, parseTlv } from "../../firmware/codec/tlv.ts";
import { byte, bytes, filler, framing, near, property, record, several } from "./support.ts";

/** FF starts a PPS instead. */
const address = fc.nat(0xfe);
const bit = fc.nat(1);

function build(usesCrc, fill) {
  const block = Object.assign(new t1.Block(), { usesCrc });
  fill(block);
  return block.toBytes();
}

function information(usesCrc, { address, sequence, data, fieldSize = t1.MAX_FIELD_SIZE }) {
  const message = new FixedBuffer(data.length);
  message.append(data);
  return build(
    usesCrc,
    (block) => block.buildInformation(address, sequence, message, 0, fieldSize),
  );
}

function readBlock(usesCrc, encoded) {
  const block = Object.assign(new t1.Block(), { usesCrc });
  block.append(encoded);
  assert.equal(block.wholeLength, encoded.length);
  assert.ok(block.checksumHolds && block.isValid(t1.MAX_FIELD_SIZE));
  return block;
}

const fieldSize = fc.integer({ min: 1, max: t1.MAX_FIELD_SIZE });

property(
  "an I-block decodes to as much of the message as fits",
  [fc.boolean(), record({ address, sequence: bit, data: bytes(300), fieldSize })],
  (usesCrc, sent) => {
    const block = readBlock(usesCrc, information(usesCrc, sent));
    assert.deepEqual(
      [block.kind, block.address, block.sequence, block.more],
      ["I", sent.address, sent.sequence, sent.data.length > sent.fieldSize],
    );
    const field = block.bytes.slice(t1.PROLOGUE_BYTES, t1.PROLOGUE_BYTES + block.fieldLength);
    assert.deepEqual(field, sent.data.slice(0, sent.fieldSize));
  },
);

property(
  "an R-block decodes to what was encoded",
  [fc.boolean(), address, bit, fc.constantFrom(...Object.values(t1.Complaint))],
  (usesCrc, ...sent) => {
    const block = readBlock(usesCrc, build(usesCrc, (block) => block.buildReady(...sent)));
    assert.deepEqual([block.kind, block.address, block.sequence, block.pcb & 0xf], ["R", ...sent]);
  },
);

property(
  "an S-block decodes to what was encoded",
  [fc.boolean(), address, fc.constantFrom(...Object.keys(t1.Request)), bit, fieldSize],
  (usesCrc, address, name, isResponse, value) => {
    const pcb = t1.Request[name] + isResponse * t1.RESPONSE;
    const encoded = build(usesCrc, (block) => block.buildSupervisory(address, pcb, value));
    const block = readBlock(usesCrc, encoded);
    assert.deepEqual([block.kind, block.address, block.pcb], ["S", address, pcb]);
    if (name === "fieldSize" || name === "time") assert.equal(block.value, value);
  },
);

for (const usesCrc of [false, true]) {
  framing(`T=1 with ${usesCrc ? "a CRC" : "an LRC"}`, {
    item: record({ address, sequence: bit, data: bytes(t1.MAX_FIELD_SIZE) })
      .map((fields) => information(usesCrc, fields)),
    encode: (block) => block,
    read(pieces) {
      const clock = new Clock(0);
      const found = [];
      const hardware = { probe: new Observers(), createTimer: clock.createTimer.bind(clock) };
      const receiver = new Receiver(CARD_RECEIVER_CHART, hardware, {
        received: (intact) => found.push(intact ? receiver.block.toBytes() : "damaged"),
      });
      receiver.block.usesCrc = usesCrc;
      for (const piece of pieces) receiver.receive(piece, 0, piece.length);
      clock.advance(60_000);
      return found;
    },
  });
}

const command = record({
  cla: byte,
  ins: byte,
  p1: byte,
  p2: byte,
  data: fc.oneof(bytes(8), near(1, apdu.MAX_SHORT_DATA, apdu.MAX_DATA - 1).map(filler)),
  expectedLength: fc.oneof(
    fc.nat(apdu.EXTENDED_MAXIMUM),
    near(1, apdu.SHORT_MAXIMUM, apdu.EXTENDED_MAXIMUM - 1),
  ),
  extended: fc.boolean(),
});

property("an APDU decodes to what was encoded, in all seven cases", [command], (sent) => {
  const encoded = apdu.encodeCommand(sent);
  const parsed = new apdu.CommandApdu();
  assert.ok(parsed.parse(encoded, encoded.length));
  const { cla, ins, p1, p2, expectedLength, extended } = parsed;
  const found = { cla, ins, p1, p2, data: parsed.data(), expectedLength, extended };
  // The form is the encoder's choice where there is no length, or a long one.
  assert.deepEqual(found, { ...sent, extended });
  assert.deepEqual(apdu.encodeCommand(found), encoded);
});

const longTagStart = byte.map((first) => first | 0x1f);
const tag = fc.oneof(
  byte.filter((first) => (first & 0x1f) !== 0x1f),
  fc.tuple(longTagStart, fc.nat(0x7f)).map(([first, last]) => first << 8 | last),
  fc.tuple(longTagStart, byte, fc.nat(0x7f))
    .map(([first, middle, last]) => first << 16 | (middle | 0x80) << 8 | last),
);
const value = fc.oneof(
  { weight: 10, arbitrary: bytes(8) },
  { weight: 10, arbitrary: near(0x80, 0x100).map(filler) },
  { weight: 1, arbitrary: near(0x10000).map(filler) },
);

property("TLV objects decode to what was encoded", [several(record({ tag, value }))], (sent) => {
  const objects = sent.map(({ tag, value }) => ({ tag, value, encoded: encodeTlv(tag, value) }));
  assert.deepEqual(parseTlv(concatenate(objects.map(({ encoded }) => encoded))), objects);
});
