/** The socket link's events as TCP segments, so that Wireshark can follow each conversation. */

import { connectionOf, SOCKET_HEADER_BYTES, SocketEvent } from "../../../bus/net/socket.ts";
import type { Direction } from "../../../bus/wire.ts";
import { concatenate, viewOf } from "../../../firmware/codec/bytes.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import type { Encapsulation } from "./encapsulation.ts";
import { DEVICE_ADDRESS, exportedPdu, PEER_ADDRESS, textPdu } from "./exported-pdu.ts";
import { LinkType, type Packet } from "./pcapng.ts";

const Flag = { fin: 0x01, syn: 0x02, reset: 0x04, push: 0x08, ack: 0x10 } as const;

/** Wireshark has no dissector for this one, and so shows the payload as it is. */
const SERVER_PORT = 49_151;
const FIRST_CLIENT_PORT = 49_152;
const CLIENT_PORTS = 16_384;
/** IPv4 and TCP each have a header this long. */
const HEADER_BYTES = 20;
/** Version 4, no options, no fragments, a time to live of 64, and TCP. */
const IP_PREAMBLE = Uint8Array.of(0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, 6, 0, 0);
const WINDOW_BYTES = 0xffff;

export class TcpEncapsulation implements Encapsulation {
  readonly linkType = LinkType.exportedPdu;
  private readonly conversations = new Map<number, Conversation>();
  private count = 0;

  poweredOn(): Packet[] {
    this.conversations.clear();
    return [];
  }

  wrap(direction: Direction, frame: Uint8Array): Packet[] {
    const connection = connectionOf(frame, 0);
    const payload = frame.subarray(SOCKET_HEADER_BYTES);
    const known = this.conversations.get(connection);
    if (frame[0] === SocketEvent.dial) {
      const remark = { direction, bytes: textPdu(`dial ${decodeUtf8(payload)}`) };
      return [remark, this.begin(connection, "out").call()];
    }
    if (frame[0] === SocketEvent.opened) {
      if (known?.ringing) return known.accept();
      const incoming = this.begin(connection, "in");
      return [incoming.call(), ...incoming.accept()];
    }
    if (known && frame[0] === SocketEvent.data) return [known.carry(direction, payload)];
    if (known && frame[0] === SocketEvent.closed) return [known.end(direction)];
    return [{ direction, bytes: textPdu("a frame of no connection") }];
  }

  private begin(connection: number, calling: Direction): Conversation {
    const conversation = new Conversation(calling, FIRST_CLIENT_PORT + this.count++ % CLIENT_PORTS);
    this.conversations.set(connection, conversation);
    return conversation;
  }
}

class Conversation {
  ringing = true;
  /** The next sequence number each way. */
  private readonly next = { in: 0, out: 0 };

  constructor(private readonly calling: Direction, private readonly clientPort: number) {}

  call(): Packet {
    return this.segment(this.calling, Flag.syn);
  }

  accept(): Packet[] {
    this.ringing = false;
    const answer = this.segment(opposite(this.calling), Flag.syn | Flag.ack);
    return [answer, this.segment(this.calling, Flag.ack)];
  }

  carry(direction: Direction, payload: Uint8Array): Packet {
    return this.segment(direction, Flag.push | Flag.ack, payload);
  }

  end(direction: Direction): Packet {
    return this.segment(direction, (this.ringing ? Flag.reset : Flag.fin) | Flag.ack);
  }

  /** The checksums stay zero, as in a capture from a card that computes them itself. */
  private segment(
    direction: Direction,
    flags: number,
    payload: Uint8Array = new Uint8Array(),
  ): Packet {
    const ports = [this.clientPort, SERVER_PORT];
    const [source, destination] = direction === this.calling ? ports : ports.reverse();
    const header = new Uint8Array(HEADER_BYTES);
    const view = viewOf(header);
    view.setUint16(0, source);
    view.setUint16(2, destination);
    view.setUint32(4, this.next[direction]);
    view.setUint32(8, this.next[opposite(direction)]);
    view.setUint16(12, HEADER_BYTES / 4 << 12 | flags);
    view.setUint16(14, WINDOW_BYTES);
    this.next[direction] += flags & (Flag.syn | Flag.fin) ? 1 : payload.length;
    return { direction, bytes: exportedPdu("ip", datagram(direction, header, payload)) };
  }
}

function datagram(direction: Direction, ...contents: Uint8Array[]): Uint8Array {
  const route = [PEER_ADDRESS, DEVICE_ADDRESS];
  if (direction === "out") route.reverse();
  const bytes = concatenate([IP_PREAMBLE, ...route, ...contents]);
  viewOf(bytes).setUint16(2, bytes.length);
  return bytes;
}

function opposite(direction: Direction): Direction {
  return direction === "in" ? "out" : "in";
}
