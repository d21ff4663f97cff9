import type { Board } from "../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../bus/device.ts";
import type { FrameSink } from "../../bus/frame-queue.ts";
import {
  connectionOf,
  encodeSocketFrame,
  FIRST_DIALLED,
  MAX_PAYLOAD_BYTES,
  SOCKET_HEADER_BYTES,
  SocketEvent,
} from "../../bus/net/socket.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { Failure, messageOf } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import { dial, formatAddress, parseAddress } from "../system/network.ts";
import { OutputQueue } from "../system/output-queue.ts";
import { closeQuietly, readOrEnd, type Stream } from "../system/stream.ts";
import type { HostEnd, Link, LinkOptions, WaitFor } from "./link.ts";
import { StreamPort } from "./stream-port.ts";

export const link: Link = {
  attachments: ["tcp"],
  openEnd: (board, options) => new SocketEnd(board, options),
  connect: (stream) => new StreamPort(stream),
};

/** The far end of one connection. */
export interface Peer {
  write(bytes: Uint8Array): void;
  /** The device has hung up, or lost power. */
  close(): void;
}

/** Gives each TCP connection of a device a number, and makes the calls that the device asks for. */
export class SocketEnd implements HostEnd, FrameSink {
  private readonly peers = new Map<number, Peer>();
  private lastNumber = 0;

  constructor(private readonly board: Board, private readonly options: LinkOptions) {
    board.wire.connect(MAIN_CONNECTOR, this);
    board.observers.add({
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
    let connection: number | undefined;
    const peer: Peer = { write: (bytes) => unread.push(bytes), close() {} };
    const isOpen = (): boolean => this.peers.get(connection!) === peer;
    const connect = (): void => {
      if (connection === undefined) this.open(connection = this.freeNumber(), peer, "");
    };
    return {
      write: (bytes) => {
        connect();
        if (!isOpen()) return Promise.reject(new Failure("the device has closed the connection"));
        for (let at = 0; at < bytes.length && isOpen(); at += MAX_PAYLOAD_BYTES) {
          this.tell(SocketEvent.data, connection!, bytes.subarray(at, at + MAX_PAYLOAD_BYTES));
        }
        return Promise.resolve();
      },
      async read(timeoutMilliseconds) {
        connect();
        await waitFor(() => unread.length > 0 || !isOpen(), timeoutMilliseconds);
        if (unread.length === 0 && !isOpen()) {
          throw new Failure("the device has closed the connection");
        }
        return unread.shift();
      },
      disconnect: () => {
        this.leave(connection!, peer);
        connection = undefined;
        unread.length = 0;
      },
    };
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const connection = connectionOf(bytes, offset);
    const payload = bytes.slice(offset + SOCKET_HEADER_BYTES, offset + length);
    if (bytes[offset] === SocketEvent.data) this.peers.get(connection)?.write(payload);
    else if (bytes[offset] === SocketEvent.closed) this.drop(connection);
    else if (this.options.offline) this.tell(SocketEvent.closed, connection, encodeUtf8("offline"));
    else void this.call(connection, decodeUtf8(payload));
  }

  private async call(connection: number, address: string): Promise<void> {
    const ringing: Peer = { write() {}, close() {} };
    this.peers.set(connection, ringing);
    let stream: Stream;
    try {
      stream = await dial(parseAddress(address));
    } catch (error) {
      return this.leave(connection, ringing, messageOf(error));
    }
    if (this.peers.get(connection) === ringing) await this.carry(connection, stream, address);
    closeQuietly(stream);
  }

  private async carry(connection: number, stream: Stream, address: string): Promise<void> {
    const output = new OutputQueue(stream);
    const peer: Peer = {
      write: (bytes) => output.write(bytes),
      close: () => void output.drained().then(() => closeQuietly(stream)),
    };
    this.open(connection, peer, address);
    const buffer = new Uint8Array(MAX_PAYLOAD_BYTES);
    for (let count; (count = await readOrEnd(stream, buffer)) !== null;) {
      if (this.peers.get(connection) !== peer) break;
      this.tell(SocketEvent.data, connection, buffer.subarray(0, count));
      // Two devices that each waited for the other to read would wait for good.
      if (connection < FIRST_DIALLED) await output.drained();
    }
    this.leave(connection, peer);
    await output.drained();
  }

  private freeNumber(): number {
    do this.lastNumber = this.lastNumber % (FIRST_DIALLED - 1) + 1; while (
      this.peers.has(this.lastNumber)
    );
    return this.lastNumber;
  }

  private open(connection: number, peer: Peer, address: string): void {
    this.peers.set(connection, peer);
    this.tell(SocketEvent.opened, connection, encodeUtf8(address));
  }

  private leave(connection: number, peer: Peer, reason = ""): void {
    if (this.peers.get(connection) !== peer) return;
    this.peers.delete(connection);
    this.tell(SocketEvent.closed, connection, encodeUtf8(reason));
  }

  private drop(connection: number): void {
    this.peers.get(connection)?.close();
    this.peers.delete(connection);
  }

  private tell(kind: number, connection: number, payload: Uint8Array): void {
    this.board.clock.catchUp();
    this.board.wire.send(MAIN_CONNECTOR, encodeSocketFrame(kind, connection, payload));
  }
}
