/**
 * The serial reader that libccid knows as GemPCTwin. A frame is 03 06, a CCID message, and the XOR
 * of all before it. The reader echoes each command, then answers it.
 */

import { exclusiveOr, FixedBuffer } from "../../firmware/buffers.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import type { Board } from "../board.ts";
import type { Slot } from "../iso7816/slot.ts";
import {
  CCID_HEADER_BYTES,
  ccidDataLength,
  type CcidHost,
  CcidReader,
  MAX_CCID_MESSAGE_BYTES,
} from "./ccid.ts";

export const SERIAL_CCID_CHART = defineChart("serial ccid", {
  quiet: ["gathering"],
  /** Part of a frame is here. One that comes whole never waits in this state. */
  gathering: ["quiet"],
});

export const FRAME_START = Uint8Array.of(0x03, 0x06);
export const NAK = Uint8Array.of(0x03, 0x15, 0x16);
/** A frame that pauses this long is given up, so that it does not swallow the next. */
export const PAUSE_MILLISECONDS = 500;
const HEAD_BYTES = FRAME_START.length + CCID_HEADER_BYTES;
const MAX_FRAME_BYTES = FRAME_START.length + MAX_CCID_MESSAGE_BYTES + 1;

/** Gets one whole frame at a time, whose bytes are valid during the call only. */
export interface SerialHost {
  /** A command as it came, or a NAK in its place. */
  echo(bytes: Uint8Array, length: number): void;
  reply(bytes: Uint8Array, length: number): void;
}

export class SerialCcidReader extends Machine<StateOf<typeof SERIAL_CCID_CHART>>
  implements CcidHost, TimerOwner {
  private readonly reader: CcidReader;
  private readonly held = new FixedBuffer(MAX_FRAME_BYTES);
  private readonly message = new FixedBuffer(MAX_CCID_MESSAGE_BYTES);
  private readonly reply = new FixedBuffer(MAX_FRAME_BYTES);
  private readonly timer: Timer;

  constructor(board: Board, slot: Slot, private readonly host: SerialHost) {
    super(SERIAL_CCID_CHART, board.observers);
    this.reader = new CcidReader(board.observers, slot, this);
    this.timer = board.clock.createTimer("serial pause", this);
  }

  receive(bytes: Uint8Array, offset: number, length: number): void {
    for (const end = offset + length; offset < end;) {
      const count = Math.min(this.held.room, end - offset);
      this.held.append(bytes, offset, count);
      offset += count;
      this.takeFrames(false);
    }
    this.ensure(this.held.length > 0 ? "gathering" : "quiet");
    if (this.state === "gathering") this.timer.start(PAUSE_MILLISECONDS);
    else this.timer.stop();
  }

  timerExpired(): void {
    this.probe.note("a serial CCID frame stopped short of its length, and is dropped");
    this.enter("quiet");
    this.takeFrames(true);
  }

  replied(message: FixedBuffer): void {
    const { reply } = this;
    reply.clear();
    reply.append(FRAME_START);
    reply.append(message.bytes, 0, message.length);
    reply.push(exclusiveOr(reply.bytes, 0, reply.length));
    this.host.reply(reply.bytes, reply.length);
  }

  /** Drops a byte wherever no frame starts. After a pause, that goes for one cut short too. */
  private takeFrames(paused: boolean): void {
    const { held } = this;
    while (held.length > 0) {
      const length = this.frameLength();
      const whole = length <= held.length;
      if (!whole && !paused && length <= MAX_FRAME_BYTES) return;
      if (whole) this.takeFrame(length);
      const used = whole ? length : 1;
      held.bytes.copyWithin(0, used, held.length);
      held.length -= used;
    }
  }

  /** As far as the bytes so far can tell. It is more than any frame's where none starts. */
  private frameLength(): number {
    const { bytes, length } = this.held;
    const starts = bytes[0] === FRAME_START[0] && (length === 1 || bytes[1] === FRAME_START[1]);
    if (!starts) return MAX_FRAME_BYTES + 1;
    return HEAD_BYTES + (length < HEAD_BYTES ? 0 : ccidDataLength(bytes, FRAME_START.length)) + 1;
  }

  private takeFrame(length: number): void {
    const { held: { bytes }, message } = this;
    if (exclusiveOr(bytes, 0, length) !== 0) {
      this.probe.note("a serial CCID frame fails its checksum");
      return this.host.echo(NAK, NAK.length);
    }
    this.host.echo(bytes, length);
    message.clear();
    message.append(bytes, FRAME_START.length, length - FRAME_START.length - 1);
    this.reader.command(message.bytes, message.length);
  }
}
