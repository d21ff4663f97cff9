import type { Board } from "../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../bus/device.ts";
import type { FrameSink } from "../../bus/frame-queue.ts";
import { LINE_FEED } from "../../bus/net/lines.ts";
import {
  connectionOf,
  encodeSocketFrame,
  FIRST_DIALLED,
  MAX_PAYLOAD_BYTES,
  SOCKET_HEADER_BYTES,
  SocketEvent,
} from "../../bus/net/socket.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { messageOf } from "../../firmware/errors.ts";
import { HungUp, type Port } from "../drivers/driver.ts";
import { Condition } from "../system/condition.ts";
import { dial, formatAddress, parseAddress } from "../system/network.ts";
import { closeQuietly, readOrEnd, type Stream } from "../system/stream.ts";
import type { HostEnd, Link, LinkOptions, WaitFor } from "./link.ts";
import { type Peer, StreamPeer } from "./socket-peer.ts";
import { StreamPort } from "./stream-port.ts";

export const link: Link = {
  attachments: ["tcp"],
  openEnd: (board, options) => new SocketEnd(board, options),
  connect: (stream) => new StreamPort(stream, new HungUp(HUNG_UP)),
};

const HUNG_UP = "the device has closed the connection";

/** Gives each TCP connection of a device a number, and makes the calls that the device asks for. */
export class SocketEnd implements HostEnd, FrameSink {
  private readonly peers = new Map<number, Peer>();
  private readonly progress = new Condition();
  private lastNumber = 0;

  constructor(private readonly board: Board, private readonly options: LinkOptions) {
    board.wire.connect(MAIN_CONNECTOR, this);
    board.observers.add({
      ended: () => this.progress.notify(),
      power: (on) => on || [...this.peers.keys()].forEach((connection) => this.drop(connection)),
    });
  }

  async serve(stream: Stream): Promise<void> {
    const { remoteAddr: from } = stream as Partial<Deno.TcpConn>;
    const address = from ? formatAddress({ host: from.hostname, port: from.port }) : "";
    if (this.board.powered) await this.carry(this.freeNumber(), stream, address);
  }

  /** It connects at the first read or write, and again after `disconnect`. */
  openPort(waitFor: WaitFor): Port {
    const unread: Uint8Array[] = [];
    const call: { connection?: number } = {};
    const peer: Peer = { write: (bytes) => unread.push(bytes), close() {} };
    const isOpen = (): boolean => this.holds(call.connection!, peer);
    const connect = (): void => {
      if (call.connection !== undefined || !this.board.powered) return;
      this.open(call.connection = this.freeNumber(), peer, "");
    };
    const port: Port = {
      write: (bytes) => {
        connect();
        if (!isOpen()) return Promise.reject(new HungUp(HUNG_UP));
        for (const payload of payloadsOf(bytes)) {
          if (isOpen()) this.tell(SocketEvent.data, call.connection!, payload);
        }
        return Promise.resolve();
      },
      async read(timeoutMilliseconds) {
        connect();
        await waitFor(() => unread.length > 0 || !isOpen(), timeoutMilliseconds);
        if (unread.length === 0 && !isOpen()) throw new HungUp(HUNG_UP);
        return unread.shift();
      },
      disconnect: () => {
        this.leave(call.connection!, peer);
        call.connection = undefined;
        unread.length = 0;
      },
    };
    return Object.assign(port, { unread, call });
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const connection = connectionOf(bytes, offset);
    const payload = bytes.slice(offset + SOCKET_HEADER_BYTES, offset + length);
    switch (bytes[offset]) {
      case SocketEvent.data:
        return this.peers.get(connection)?.write(payload);
      case SocketEvent.closed:
        return this.drop(connection);
      case SocketEvent.dial:
        return void this.call(connection, decodeUtf8(payload));
    }
  }

  private async call(connection: number, address: string): Promise<void> {
    const ringing: Peer = { write() {}, close() {} };
    this.peers.set(connection, ringing);
    if (this.options.offline) return this.leave(connection, ringing, "offline");
    let stream: Stream;
    try {
      stream = await dial(parseAddress(address));
    } catch (error) {
      return this.leave(connection, ringing, messageOf(error));
    }
    if (this.holds(connection, ringing)) await this.carry(connection, stream, address);
    closeQuietly(stream);
  }

  private async carry(connection: number, stream: Stream, address: string): Promise<void> {
    const peer = new StreamPeer(stream);
    this.open(connection, peer, address);
    const buffer = new Uint8Array(MAX_PAYLOAD_BYTES);
    for (let count; (count = await readOrEnd(stream, buffer)) !== null;) {
      for (const payload of payloadsOf(buffer.subarray(0, count))) {
        await this.progress.until(() => !this.board.wire.congested);
        if (!this.holds(connection, peer)) break;
        this.tell(SocketEvent.data, connection, payload);
        // Two devices that each waited for the other to read would wait for good.
        if (connection < FIRST_DIALLED) await peer.output.drained();
      }
    }
    // A peer that closed only its sending side is kept until the device has closed too.
    if (this.holds(connection, peer)) this.tell(SocketEvent.closed, connection);
    await peer.finish();
  }

  private freeNumber(): number {
    do {
      this.lastNumber = this.lastNumber % (FIRST_DIALLED - 1) + 1;
    } while (this.peers.has(this.lastNumber));
    return this.lastNumber;
  }

  private holds(connection: number, peer: Peer): boolean {
    return this.peers.get(connection) === peer;
  }

  private open(connection: number, peer: Peer, address: string): void {
    this.peers.set(connection, peer);
    this.tell(SocketEvent.opened, connection, encodeUtf8(address));
  }

  private leave(connection: number, peer: Peer, reason = ""): void {
    if (!this.holds(connection, peer)) return;
    this.peers.delete(connection);
    this.tell(SocketEvent.closed, connection, encodeUtf8(reason));
  }

  private drop(connection: number): void {
    this.peers.get(connection)?.close();
    this.peers.delete(connection);
  }

  private tell(kind: number, connection: number, payload?: Uint8Array): void {
    this.board.clock.catchUp();
    this.board.wire.send(MAIN_CONNECTOR, encodeSocketFrame(kind, connection, payload));
  }
}

/**
 * A payload ends with its first line. So a short run of requests cannot ask for many long answers
 * in one event, before the peer has had to read any.
 */
function* payloadsOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length;) {
    const most = bytes.subarray(start, start + MAX_PAYLOAD_BYTES);
    const payload = most.subarray(0, most.indexOf(LINE_FEED) + 1 || most.length);
    start += payload.length;
    yield payload;
  }
}
