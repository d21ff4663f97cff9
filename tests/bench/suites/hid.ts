import { MAX_MESSAGE_BYTES } from "../../../bus/usb/hid/packet.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { channelsOf, counting, reportsOf } from "../../bus/usb/rig.ts";
import { device } from "../../support/echo-hid.ts";
import { inTurns, microsecondsPerStep, ratioOf } from "../measure.ts";

const MESSAGES_A_ROUND = 500;

export default async function* () {
  await using host = await channelsOf(device);
  const { wire } = host.board;
  const message = counting(MAX_MESSAGE_BYTES);
  const copy = new Uint8Array(message.length);
  const reports = reportsOf(host.first, message).map(hex);
  let answered = 0;
  wire.connect(0, { receive: () => answered++ });
  function echo() {
    answered = 0;
    for (let index = 0; index < reports.length; index++) wire.send(0, reports[index]);
    if (answered !== reports.length) throw new Error("message refused");
  }
  const times = await inTurns([
    microsecondsPerStep(echo, MESSAGES_A_ROUND),
    microsecondsPerStep(() => copyByteByByte(message, copy), MESSAGES_A_ROUND),
  ], 21);
  yield {
    title: "7,609-byte message in and out as reports / byte-by-byte copy",
    atMost: 10,
    ...ratioOf(...times, "µs"),
  };
}

function copyByteByByte(source, target) {
  for (let index = 0; index < source.length; index++) target[index] = source[index];
}
