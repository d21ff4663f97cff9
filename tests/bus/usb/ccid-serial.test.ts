import assert from "node:assert/strict";
import * as fc from "fast-check";
import { PAUSE_MILLISECONDS, SerialCcidReader } from "../../../bus/usb/ccid-serial.ts";
import { device } from "../../../devices/apdu-test/mod.ts";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { Simulation } from "../../../host-tools/runtime/simulation.ts";

const ASK_STATUS = "03 06 65 00 00 00 00 00 07 00 00 00 67";
const CARD_INACTIVE = "03 06 81 00 00 00 00 00 07 01 00 00 82";
const DAMAGED = "03 06 65 00 00 00 00 00 07 00 00 00 68";
const CLAIMS_200_BYTES = "03 06 6F C8 00 00 00 00 01 00 00 00";
const CLAIMS_TOO_MUCH = "03 06 6F FF FF FF FF 00 01 00 00 00";
const NAK = "03 15 16";

function plugIn({ board, station }) {
  const frames = [];
  const hear = (bytes, length) => frames.push(formatHex(bytes.subarray(0, length), " "));
  const reader = new SerialCcidReader(board, station.end.slot, { echo: hear, reply: hear });
  return { frames, send: (bytes) => reader.receive(bytes, 0, bytes.length) };
}

Deno.test("serial CCID: any split of frames and noise gets the same answers", async () => {
  await using simulation = await Simulation.start(device);
  const parts = ["FF 03", ASK_STATUS, DAMAGED, CLAIMS_TOO_MUCH, "00 ".repeat(300), ASK_STATUS];
  const bytes = hex(parts.join(" "));
  const answersAlike = fc.property(fc.array(fc.nat(bytes.length)), (cuts) => {
    const { frames, send } = plugIn(simulation);
    const ends = [...cuts.toSorted((a, b) => a - b), bytes.length];
    ends.forEach((end, index) => send(bytes.subarray(ends[index - 1] ?? 0, end)));
    assert.deepEqual(frames, [ASK_STATUS, CARD_INACTIVE, NAK, ASK_STATUS, CARD_INACTIVE]);
  });
  fc.assert(answersAlike, { seed: 1 });
});

Deno.test("serial CCID: one pause frees a frame from behind any that were cut short", async () => {
  await using simulation = await Simulation.start(device);
  const { frames, send } = plugIn(simulation);
  send(hex(`${CLAIMS_200_BYTES} ${CLAIMS_200_BYTES} ${ASK_STATUS}`));
  await simulation.advance(PAUSE_MILLISECONDS - 1);
  assert.deepEqual(frames, []);
  await simulation.advance(1);
  assert.deepEqual(frames, [ASK_STATUS, CARD_INACTIVE]);
});
