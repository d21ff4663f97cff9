/**
 * TCP as events. A frame is a kind, a 16-bit connection number and a payload, so any number of
 * peers share one connector.
 */

import { FixedBuffer } from "../../firmware/buffers.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { type Connector, type Decoded, MAIN_CONNECTOR } from "../device.ts";

export const SocketEvent = {
  /** To the device, with the peer's address: it has called, or has answered a `dial`. */
  opened: 1,
  data: 2,
  /**
   * Either way. The device gets none for a connection that it closed itself, and answers one with
   * its own, so that the host knows when it has had all that the device will send.
   */
  closed: 3,
  /** From the device, with the address to call. `opened` or `closed` follows. */
  dial: 4,
} as const;

export const SOCKET_HEADER_BYTES = 3;
export const MAX_PAYLOAD_BYTES = 16 * 1024;
/** The device numbers the connections that it dials from here up, and the host those below. */
export const FIRST_DIALLED = 0x8000;
const MAX_SHOWN_CHARACTERS = 200;

export function socketConnector(): Connector {
  return {
    name: "tcp",
    link: "socket",
    // Above all, no fault may turn the address in a `dial` into one that the user never gave.
    exposes: (frame) => frame[0] === SocketEvent.data,
    payloadOffset: () => SOCKET_HEADER_BYTES,
    divide: (frame, at) => [
      frame.subarray(0, at),
      encodeSocketFrame(frame[0], connectionOf(frame, 0), frame.subarray(at)),
    ],
    createDecoder: () => (_direction, frame) => [describeFrame(frame)],
    decodeMessage: (_direction, bytes) => describeLines(bytes),
  };
}

export function connectionOf(bytes: Uint8Array, offset: number): number {
  return bytes[offset + 1] << 8 | bytes[offset + 2];
}

export function encodeSocketFrame(
  kind: number,
  connection: number,
  payload: Uint8Array = new Uint8Array(),
): Uint8Array {
  const frame = new Uint8Array(SOCKET_HEADER_BYTES + payload.length);
  frame.set([kind, connection >> 8, connection]);
  frame.set(payload, SOCKET_HEADER_BYTES);
  return frame;
}

export interface SocketListener {
  opened(connection: number, address: string): void;
  /** The bytes are valid during the call only. */
  received(connection: number, bytes: Uint8Array, offset: number, length: number): void;
  closed(connection: number): void;
}

/** The device's network interface. */
export class Sockets {
  private readonly frame = new FixedBuffer(SOCKET_HEADER_BYTES + MAX_PAYLOAD_BYTES);

  constructor(private readonly hardware: Hardware, private readonly listener: SocketListener) {}

  /** For the firmware's own `receive`. */
  receive(bytes: Uint8Array, offset: number, length: number): void {
    if (length < SOCKET_HEADER_BYTES) return;
    const connection = connectionOf(bytes, offset);
    const start = offset + SOCKET_HEADER_BYTES;
    switch (bytes[offset]) {
      case SocketEvent.opened:
        return this.listener.opened(connection, decodeUtf8(bytes.subarray(start, offset + length)));
      case SocketEvent.data:
        return this.listener.received(connection, bytes, start, length - SOCKET_HEADER_BYTES);
      case SocketEvent.closed:
        this.close(connection);
        return this.listener.closed(connection);
    }
  }

  send(connection: number, bytes: Uint8Array): void {
    for (let sent = 0; sent < bytes.length; sent += MAX_PAYLOAD_BYTES) {
      this.emit(
        SocketEvent.data,
        connection,
        bytes,
        sent,
        Math.min(bytes.length - sent, MAX_PAYLOAD_BYTES),
      );
    }
  }

  /** What was sent before still arrives. */
  close(connection: number): void {
    this.emit(SocketEvent.closed, connection, this.frame.bytes, 0, 0);
  }

  /** `address` is `HOST:PORT`. The firmware dials only what its user has allowed. */
  dial(connection: number, address: string): void {
    const bytes = encodeUtf8(address);
    this.emit(SocketEvent.dial, connection, bytes, 0, bytes.length);
  }

  private emit(
    kind: number,
    connection: number,
    bytes: Uint8Array,
    offset: number,
    length: number,
  ): void {
    const { frame } = this;
    frame.clear();
    frame.push(kind);
    frame.pushUint16(connection);
    frame.append(bytes, offset, length);
    this.hardware.send(MAIN_CONNECTOR, frame.bytes, 0, frame.length);
  }
}

function describeFrame(frame: Uint8Array): Decoded {
  const [name] = Object.entries(SocketEvent).find(([, kind]) => kind === frame[0]) ?? ["unknown"];
  const payload = excerpt(frame.subarray(SOCKET_HEADER_BYTES));
  const text = `#${connectionOf(frame, 0)} ${name === "data" ? payload : `${name} ${payload}`}`;
  return { layer: name === "data" ? "text" : "tcp", text: text.trimEnd() };
}

function describeLines(bytes: Uint8Array): Decoded[] {
  const lines = decodeUtf8(bytes).match(/[^\r\n]+/g) ?? [];
  return lines.map((text) => ({ layer: "text", text }));
}

function excerpt(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes.subarray(0, MAX_SHOWN_CHARACTERS)).trimEnd();
  return bytes.length > MAX_SHOWN_CHARACTERS ? `${text}... (${bytes.length} bytes)` : text;
}
