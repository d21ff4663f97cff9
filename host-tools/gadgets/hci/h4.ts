import { type PacketCutter, PAUSE_MILLISECONDS } from "../../../bus/ble/h4.ts";
import { within } from "../../system/condition.ts";
import { readOrEnd, type Stream } from "../../system/stream.ts";

const READ_BYTES = 4096;

/** The packets that `cutter` finds in a stream. */
export async function* readPackets(
  stream: Stream,
  cutter: PacketCutter,
): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(READ_BYTES);
  while (true) {
    const reading = readOrEnd(stream, buffer);
    if (cutter.midPacket && await within(PAUSE_MILLISECONDS, reading) === undefined) {
      cutter.paused();
    }
    const count = await reading;
    if (count === null) return;
    cutter.add(buffer.subarray(0, count));
    for (let packet; (packet = cutter.next());) yield packet;
  }
}
