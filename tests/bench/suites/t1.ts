import { encodeCommand } from "../../../firmware/card/apdu.ts";
import { boardOf, readerOf } from "../../bus/iso7816/rig.ts";
import { inTurns, microsecondsPerStep, ratioOf } from "../measure.ts";

const APDUS_A_ROUND = 10_000;

export default async function* () {
  const data = Uint8Array.from({ length: 245 }, (_, index) => index);
  const apdu = encodeCommand({ cla: 0x80, ins: 0xf3, data });
  const { start, finish, protocol } = readerOf(boardOf());
  const copy = new Uint8Array(apdu.length + 1);
  function exchange() {
    start(apdu);
    if (finish() !== "done" || protocol.response.bytes[0] !== 0x90) throw new Error("APDU refused");
  }
  const times = await inTurns([
    microsecondsPerStep(exchange, APDUS_A_ROUND),
    microsecondsPerStep(() => copyWithChecksum(apdu, copy), APDUS_A_ROUND),
  ], 21);
  yield {
    title: "250-byte APDU over T=1 / copy and checksum",
    atMost: 10,
    ...ratioOf(...times, "µs"),
  };
}

function copyWithChecksum(source, target) {
  let sum = 0;
  for (let index = 0; index < source.length; index++) sum ^= target[index] = source[index];
  target[source.length] = sum;
}
