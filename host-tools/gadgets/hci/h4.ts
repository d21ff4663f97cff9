import { headerLength, Packet, packetLength } from "../../../bus/ble/hci.ts";
import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { StreamReader } from "../../system/stream-reader.ts";
import type { Stream } from "../../system/stream.ts";

/** A packet that pauses this long is given up, so that it does not swallow the next. */
const PAUSE_MILLISECONDS = 1500;
/** More than an LE controller's buffer holds. A longer packet is taken for noise. */
const MAX_PACKET_BYTES = 1100;

/**
 * Cuts a stream into whole H4 packets: data, and the commands of a host or the events of a
 * controller. What is none of these is skipped, with one complaint until a packet comes again.
 */
export async function* readPackets(
  stream: Stream,
  control: typeof Packet.command | typeof Packet.event,
  complain: (problem: string) => void,
): AsyncGenerator<Uint8Array> {
  const input = new StreamReader(stream);
  let inStep = true;
  for (let first; (first = await input.peek(1));) {
    const found = first[0] === control || first[0] === Packet.data
      ? await readPacket(input, first[0])
      : skipByte(input, `${formatHexNumber(first[0])} is not a packet type that it may send`);
    if (typeof found !== "string") yield found;
    else if (inStep && !input.ended) complain(found);
    inStep = typeof found !== "string";
  }
}

/** Gives the packet, or what is wrong with it. */
async function readPacket(input: StreamReader, type: number): Promise<Uint8Array | string> {
  const header = await input.peek(headerLength(type)!, PAUSE_MILLISECONDS);
  const length = header ? packetLength(header, 0) : 0;
  if (length > MAX_PACKET_BYTES) return skipByte(input, `a packet claims ${length} bytes`);
  const packet = header && await input.read(length, PAUSE_MILLISECONDS);
  if (packet) return packet;
  input.skip(Infinity);
  return "a packet stops short of its length";
}

function skipByte(input: StreamReader, problem: string): string {
  input.skip(1);
  return problem;
}
