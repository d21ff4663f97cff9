import { type LineListener, LineReader } from "../../bus/net/lines.ts";
import type { Sockets } from "../../bus/net/socket.ts";
import type { FixedBuffer } from "../../firmware/buffers.ts";
import { SECOND } from "../../firmware/codec/calendar.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { encodeLine, HELLO, MAX_MESSAGE_BYTES, type Message, parseMessage } from "./messages.ts";
import { Rejection } from "./rejection.ts";

export const PEER_CHART = defineChart("peer", {
  connecting: ["greeting"],
  greeting: ["established", "faulty"],
  established: ["faulty"],
  /** It is no longer heard. It gets the errors that follow from its fault, and is then cut off. */
  faulty: [],
});

export const HANDSHAKE_MILLISECONDS = 20 * SECOND;
const OPENING: readonly Message[] = [
  HELLO,
  { type: "getpeers" },
  { type: "getchaintip" },
  { type: "getmempool" },
];

/** What a peer needs of the switchboard that it is plugged into. */
export interface Exchange {
  readonly sockets: Sockets;
  greeted(peer: Peer): void;
  heard(peer: Peer, message: Message): void;
  deadlineChanged(peer: Peer): void;
}

/** One connection: its framing, its handshake and its errors. */
export class Peer extends Machine<StateOf<typeof PEER_CHART>> implements LineListener {
  /** When it is to be cut off. */
  deadline = Infinity;
  /** The tip that it told of, while the node does not have that block. */
  awaitedTip: string | undefined;
  private readonly reader: LineReader;

  /** `dialled` is the address that the node called, unless it was the peer that called. */
  constructor(
    private readonly hardware: Hardware,
    private readonly exchange: Exchange,
    readonly connection: number,
    readonly dialled?: string,
  ) {
    super(PEER_CHART, hardware.probe);
    this.reader = new LineReader(hardware.probe, MAX_MESSAGE_BYTES, this);
    this.allow(HANDSHAKE_MILLISECONDS);
  }

  opened(): void {
    if (this.state !== "connecting") return;
    this.enter("greeting");
    this.allow(HANDSHAKE_MILLISECONDS);
    for (const message of OPENING) this.send(message);
  }

  received(bytes: Uint8Array, offset: number, length: number): void {
    if (this.state !== "connecting") this.reader.take(bytes, offset, length);
  }

  line(line: FixedBuffer): void {
    if (this.state === "faulty") return;
    const message = parseMessage(decodeUtf8(line.toBytes()));
    this.probe.command(message instanceof Malformed ? "malformed" : message.type);
    if (message instanceof Malformed) this.reject(new Rejection("INVALID_FORMAT", message.reason));
    else if (this.state === "greeting") this.takeGreeting(message);
    else if (message.type !== "hello") this.exchange.heard(this, message);
    else this.reject(new Rejection("INVALID_HANDSHAKE", "hello was sent a second time"));
  }

  lineTooLong(): void {
    if (this.state === "faulty") return;
    this.reject(new Rejection("INVALID_FORMAT", `a message is over ${MAX_MESSAGE_BYTES} bytes`));
  }

  /** Its last words, at the deadline. */
  expire(): void {
    if (this.state !== "greeting") return;
    const reason = `no hello came within ${HANDSHAKE_MILLISECONDS / SECOND} seconds`;
    this.reject(new Rejection("INVALID_HANDSHAKE", reason));
  }

  send(message: Message): void {
    this.exchange.sockets.send(this.connection, encodeLine(message));
  }

  reject({ name, reason, provesFault }: Rejection): void {
    this.probe.status(name);
    this.probe.note(`${name} to peer #${this.connection}: ${reason}`);
    this.send({ type: "error", name, msg: reason });
    if (!provesFault) return;
    this.ensure("faulty");
    this.allow(0);
  }

  private takeGreeting({ type }: Message): void {
    if (type !== "hello") {
      return this.reject(new Rejection("INVALID_HANDSHAKE", `${type} was sent before hello`));
    }
    this.enter("established");
    this.allow(Infinity);
    this.exchange.greeted(this);
  }

  private allow(milliseconds: number): void {
    this.deadline = this.hardware.clock.now + milliseconds;
    this.exchange.deadlineChanged(this);
  }
}
