/** Carries any number of TCP connections to a device. An input is one frame of the socket link. */

import type { Board } from "../../../bus/board.ts";
import {
  connectionOf,
  encodeSocketFrame,
  FIRST_DIALLED,
  MAX_PAYLOAD_BYTES,
  SOCKET_HEADER_BYTES,
  SocketEvent,
} from "../../../bus/net/socket.ts";
import { LINE_FEED, LINES_CHART } from "../../../bus/net/lines.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import type { Dice } from "../dice.ts";
import { tamperWithBody } from "../documents.ts";
import { recordFrames } from "../recording.ts";
import type { Carrier } from "./carriers.ts";
import { WireHarness } from "./wire.ts";

/** Few, so that inputs often meet on one. */
const CONNECTIONS = [1, 2, 3, FIRST_DIALLED, FIRST_DIALLED + 1];
const ONE_IN_BY_CONNECTION = 8;
const ONE_IN_UNFINISHED = 16;

export const SOCKET_CARRIER: Carrier = {
  charts: [LINES_CHART],
  record: recordFrames,
  connect: ({ board }, malformed) => new SocketHarness(board, malformed),
  tamper: tamperWithLine,
  adaptRepair: (repair) => (frame) =>
    frame[0] === SocketEvent.data ? withPayload(frame, repair(payloadOf(frame))) : frame,
  interruptions: [
    { fail: "commit" },
    ...CONNECTIONS.map((number) => ({ send: encodeSocketFrame(SocketEvent.closed, number) })),
  ],
};

/** Tells the device only what TCP could: data for a connection that is gone makes a new one. */
export class SocketHarness extends WireHarness {
  private readonly open = new Set<number>();
  private readonly ringing = new Set<number>();

  constructor(board: Board, protected readonly malformed: (what: string) => void) {
    super(board);
    board.observers.add(this);
  }

  override feed(frame: Uint8Array): void {
    if (frame.length < SOCKET_HEADER_BYTES || !this.board.powered) return;
    const connection = connectionOf(frame, 0);
    const payload = payloadOf(frame);
    if (frame[0] === SocketEvent.closed) return this.hangUp(connection);
    if (frame[0] === SocketEvent.opened) return this.connect(connection, payload);
    if (!this.open.has(connection)) this.connect(connection);
    for (let at = 0; at < payload.length && this.open.has(connection); at += MAX_PAYLOAD_BYTES) {
      this.tell(SocketEvent.data, connection, payload.subarray(at, at + MAX_PAYLOAD_BYTES));
    }
  }

  override receive(_connector: number, bytes: Uint8Array, offset: number, _length: number): void {
    const connection = connectionOf(bytes, offset);
    if (bytes[offset] === SocketEvent.closed) return void this.forget(connection);
    if (bytes[offset] !== SocketEvent.dial) return;
    if (connection < FIRST_DIALLED || this.open.has(connection) || this.ringing.has(connection)) {
      this.malformed("the device dials on a connection that is not free");
    }
    this.ringing.add(connection);
  }

  /** Its connections go with the power. A device may dial as it boots, but that arrives later. */
  power(): void {
    this.open.clear();
    this.ringing.clear();
  }

  override withdraw(): void {
    for (const connection of [...this.open, ...this.ringing]) this.hangUp(connection);
    super.withdraw();
  }

  private connect(connection: number, address?: Uint8Array): void {
    if (this.open.has(connection)) this.hangUp(connection);
    if (connection >= FIRST_DIALLED && !this.ringing.delete(connection)) return;
    this.open.add(connection);
    this.tell(SocketEvent.opened, connection, address);
  }

  private hangUp(connection: number): void {
    if (this.forget(connection)) this.tell(SocketEvent.closed, connection);
  }

  private forget(connection: number): boolean {
    return this.open.delete(connection) || this.ringing.delete(connection);
  }

  private tell(kind: number, connection: number, payload?: Uint8Array): void {
    super.feed(encodeSocketFrame(kind, connection, payload));
  }
}

/** Moves a frame to another connection, or changes its line: by structure, if that is JSON. */
function tamperWithLine(frame: Uint8Array, dice: Dice, donor: Uint8Array): Uint8Array {
  if (frame[0] !== SocketEvent.data || dice.oneIn(ONE_IN_BY_CONNECTION)) {
    return encodeSocketFrame(frame[0], dice.pick(CONNECTIONS), payloadOf(frame));
  }
  const line = tamperWithBody(lineOf(frame), dice, lineOf(donor));
  const ending = dice.oneIn(ONE_IN_UNFINISHED) ? [] : [LINE_FEED];
  return withPayload(frame, concatenate([line, Uint8Array.from(ending)]));
}

function lineOf(frame: Uint8Array): Uint8Array {
  return frame.subarray(SOCKET_HEADER_BYTES, frame.at(-1) === LINE_FEED ? -1 : undefined);
}

function payloadOf(frame: Uint8Array): Uint8Array {
  return frame.subarray(SOCKET_HEADER_BYTES);
}

function withPayload(frame: Uint8Array, payload: Uint8Array): Uint8Array {
  return encodeSocketFrame(frame[0], connectionOf(frame, 0), payload);
}
