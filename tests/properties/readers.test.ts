/** The streams that reach a card: vpcd, a serial CCID reader, and CCID messages themselves. */

import assert from "node:assert/strict";
import { PAUSE_MILLISECONDS, SerialCcidReader } from "../../bus/usb/ccid-serial.ts";
import { CcidReader } from "../../bus/usb/ccid.ts";
import { device } from "../../devices/apdu-test/mod.ts";
import { exclusiveOr } from "../../firmware/buffers.ts";
import { serveVpcd } from "../../host-tools/links/iso7816/vpcd.ts";
import { readPrefixed, withPrefix } from "../../host-tools/links/length-prefix.ts";
import { StreamReader } from "../../host-tools/system/stream-reader.ts";
import { simulate } from "../support/simulation.ts";
import { byte, bytes, framing, property, record, streamOf } from "./support.ts";

async function readMessages(pieces) {
  const reader = new StreamReader(streamOf(pieces));
  const messages = [];
  for (let message; (message = await readPrefixed(reader));) messages.push(message);
  return messages;
}

framing("a length prefix", { item: bytes(600), encode: withPrefix, read: readMessages });

framing("vpcd", {
  item: bytes(300, 2),
  encode: withPrefix,
  /** To a reader whose card gives each APDU back. */
  async read(pieces) {
    const stream = streamOf(pieces);
    await serveVpcd({
      slot: { present: true, atr: Uint8Array.of(0x3b), watch: () => () => {} },
      board: { observers: { note() {} } },
      transmit: (apdu) => apdu,
      reset() {},
      switchOff() {},
    }, stream);
    return readMessages([stream.output()]);
  },
});

const Type = { setParameters: 0x61, parameters: 0x82, escape: 0x6b, escaped: 0x83 };
const [T1, CARD_INACTIVE] = [1, 1];

/** Written from the CCID specification, and not with our codec. */
function message(type, sequence, specific, data = []) {
  const length = [data.length, data.length >> 8, 0, 0];
  return Uint8Array.of(type, ...length, 0, sequence, ...specific, ...data);
}

property("CCID parameters read back as they were set", [byte, bytes(7, 7)], async (number, set) => {
  await using card = await simulate(device);
  const replies = [];
  const reader = new CcidReader(card.board.observers, card.station.end.slot, {
    replied: (reply) => replies.push(reply.toBytes()),
  });
  const command = message(Type.setParameters, number, [T1, 0, 0], set);
  reader.command(command, command.length);
  assert.deepEqual(replies, [message(Type.parameters, number, [CARD_INACTIVE, 0, T1], set)]);
});

function serialFrame(content) {
  const start = Uint8Array.of(0x03, 0x06, ...content);
  return Uint8Array.of(...start, exclusiveOr(start, 0, start.length));
}

const escape = ({ sequence, data }) => serialFrame(message(Type.escape, sequence, [0, 0, 0], data));

framing("serial CCID", {
  item: record({ sequence: byte, data: bytes(260, 2) }),
  encode: escape,
  async read(pieces) {
    await using card = await simulate(device);
    const frames = [];
    const keep = (frame, length) => frames.push(frame.slice(0, length));
    const { board, station: { end } } = card;
    const reader = new SerialCcidReader(board, end.slot, { echo: keep, reply: keep });
    for (const piece of pieces) reader.receive(piece, 0, piece.length);
    board.clock.advance(PAUSE_MILLISECONDS);
    return frames;
  },
  /** Each command's echo, and then its answer. */
  expected: (commands) =>
    commands.flatMap((command) => [
      escape(command),
      serialFrame(message(Type.escaped, command.sequence, [CARD_INACTIVE, 0, 0])),
    ]),
});
