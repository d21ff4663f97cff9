import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Observers } from "../../bus/observers.ts";
import * as sdc from "../../devices/sdc/frame.ts";
import { Receiver } from "../../devices/sdc/receiver.ts";
import { FixedBuffer } from "../../firmware/buffers.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { framing, property, record } from "./support.ts";

const STATUS_BYTES = 7;
const printable = fc.integer({ min: 0x20, max: 0xff });
const character = printable.map((code) => String.fromCharCode(code));
const fields = (maxLength) => ({
  sequence: fc.integer({ min: sdc.FIRST_SEQUENCE, max: sdc.LAST_SEQUENCE }),
  command: printable,
  data: fc.string({ unit: character, maxLength, size: "max" }),
});
const request = record(fields(sdc.MAX_REQUEST_DATA));
const reply = record({
  ...fields(sdc.MAX_REQUEST_DATA - STATUS_BYTES),
  error: fc.nat(99),
  warning: fc.nat(9),
});

property("an SDC request decodes to what was encoded", [request], (sent) => {
  assert.deepEqual(sdc.decodeRequest(sdc.encodeRequest(sent)), sent);
});

property("an SDC reply decodes to what was encoded", [reply], (sent) => {
  const frame = new FixedBuffer(sdc.MAX_FRAME_BYTES);
  sdc.beginFrame(frame, sent.sequence, sent.command, sent.data);
  sdc.appendStatus(frame, sent.error, sent.warning);
  sdc.endFrame(frame);
  assert.deepEqual(sdc.decodeReply(frame.toBytes()), sent);
});

// The device takes one byte at a time, so only the host's end can be cut anywhere.
property("the SDC's receiver finds each request in a stream", [fc.array(request)], (sent) => {
  const receiver = new Receiver(new Observers());
  const found = Array.from(concatenate(sent.map(sdc.encodeRequest)), (byte) => {
    const frame = receiver.take(byte);
    return frame instanceof Malformed ? frame : frame && sdc.decodeRequest(frame.toBytes());
  });
  assert.deepEqual(found.filter(Boolean), sent);
});

framing("SDC traffic", {
  item: fc.oneof(
    request.map(sdc.encodeRequest),
    fc.constantFrom(sdc.NAK, sdc.SYN).map((byte) => Uint8Array.of(byte)),
  ),
  encode: (frame) => frame,
  read(chunks) {
    let rest = new Uint8Array();
    const found = chunks.flatMap((chunk) => {
      const traffic = sdc.splitTraffic(concatenate([rest, chunk]));
      rest = traffic.rest;
      return traffic.pieces;
    });
    // Noise is passed on as it comes, in whatever runs.
    return found.filter(([first]) => [sdc.PREAMBLE, sdc.NAK, sdc.SYN].includes(first));
  },
});
