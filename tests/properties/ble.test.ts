import assert from "node:assert/strict";
import * as fc from "fast-check";
import { MAX_MTU, MAX_VALUE_BYTES } from "../../bus/ble/att.ts";
import { PacketCutter } from "../../bus/ble/h4.ts";
import { encodeCommand, encodeEvent, MAX_FRAGMENT_BYTES, Packet } from "../../bus/ble/hci.ts";
import { encodeFrame, Reassembler } from "../../bus/ble/l2cap.ts";
import { Clock } from "../../bus/clock.ts";
import { Observers } from "../../bus/observers.ts";
import { BARE_WORDS, HEADERS, KEYWORDS } from "../../devices/ble-wallet/protocol.ts";
import { MessageReader } from "../../devices/ble-wallet/reader.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import { readPackets } from "../../host-tools/gadgets/hci/h4.ts";
import {
  byte,
  bytes,
  cuts,
  framing,
  property,
  record,
  several,
  split,
  streamOf,
} from "./support.ts";

const word = fc.nat(0xffff);
const CONTROLS = {
  command: fc.tuple(word, bytes(255)).map(([opcode, body]) => encodeCommand(opcode, body)),
  event: fc.tuple(byte, bytes(255)).map(([code, body]) => encodeEvent(code, ...body)),
};
const data = fc.tuple(word, bytes(MAX_FRAGMENT_BYTES)).map(([handle, body]) =>
  Uint8Array.of(Packet.data, handle, handle >> 8, body.length, 0, ...body)
);

for (const [kind, control] of Object.entries(CONTROLS)) {
  framing(`H4 ${kind}s and data`, {
    item: fc.oneof(control, data),
    encode: (packet) => packet,
    read(pieces) {
      const cutter = new PacketCutter(new Observers(), Packet[kind], () => {});
      return Array.fromAsync(readPackets(streamOf(pieces), cutter));
    },
  });
}

property(
  "L2CAP frames reassemble from any fragments",
  [several(record({ channel: word, payload: bytes(MAX_MTU) })), cuts],
  (sent, places) => {
    const found = [];
    const reassembler = new Reassembler(new Observers(), {
      frameArrived: (channel, payload) => found.push({ channel, payload: payload.toBytes() }),
    });
    for (const { channel, payload } of sent) {
      split(encodeFrame(channel, payload), places).forEach((fragment, index) =>
        reassembler.take(index === 0, fragment, 0, fragment.length)
      );
    }
    assert.deepEqual(found, sent);
  },
);

/** It holds no keyword, since a write that starts with one is meant to begin a new command. */
const argument = fc.stringMatching(/^[0-9a-f,.]{0,40}$/);
const command = fc.tuple(fc.constantFrom(...KEYWORDS), argument, fc.nat()).map(
  ([keyword, text, size]) => {
    if (BARE_WORDS.includes(keyword)) return keyword;
    return keyword + (HEADERS.includes(keyword) ? `_${size}SIZE` : text);
  },
);

function readCommands(writes) {
  const clock = new Clock(0);
  const found = [];
  const hardware = { probe: new Observers(), createTimer: clock.createTimer.bind(clock) };
  const reader = new MessageReader(hardware, {
    messageArrived: (message) => found.push(decodeLatin1(message.toBytes())),
  });
  for (const write of writes) {
    reader.beginWrite(write, 0, write.length);
    for (let index = 0; index < write.length;) index = reader.take(write, index, write.length);
    reader.endWrite(write.length, MAX_VALUE_BYTES);
  }
  return found;
}

const line = (text, inBase64) => `${inBase64 ? btoa(text) : text}\r\n`;

property(
  "wallet commands read the same in any chunks, plain or in base64",
  [several(fc.tuple(command, fc.boolean())), cuts],
  (sent, places) => {
    const stream = encodeLatin1(sent.map((each) => line(...each)).join(""));
    assert.deepEqual(readCommands(split(stream, places)), sent.map(([text]) => text));
  },
);

property(
  "a wallet command reads the same at every single cut",
  [command, fc.boolean()],
  (text, inBase64) => {
    const stream = encodeLatin1(line(text, inBase64));
    for (const at of stream.keys()) assert.deepEqual(readCommands(split(stream, [at])), [text]);
  },
);
