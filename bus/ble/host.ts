import { ByteRing, FixedBuffer } from "../../firmware/buffers.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { MAIN_CONNECTOR } from "../device.ts";
import {
  beginData,
  Boundary,
  encodeCommand,
  Event,
  HANDLE_MASK,
  HciStatus,
  HeaderBytes,
  isWholePacket,
  LE_CONNECTION_COMPLETE,
  MAX_ADVERTISING_BYTES,
  MAX_FRAGMENT_BYTES,
  Opcode,
  Packet,
  pushUint16,
  readUint16,
  startsFrame,
} from "./hci.ts";
import { type FrameListener, L2CAP_HEADER_BYTES, Reassembler } from "./l2cap.ts";

export const HOST_CHART = defineChart("hci", {
  /** Working through its commands to the controller, the last of which starts advertising. */
  configuring: ["advertising"],
  advertising: ["connected", "configuring"],
  connected: ["configuring"],
});

/** After this long without an answer, or after a refusal, the controller is reset. */
const COMMAND_MILLISECONDS = 2000;
/** Room for one notification and the answers to a client that does not wait for them. */
const OUTGOING_BYTES = 4096;
/** The least that an event of each kind that we read has in its parameters. */
const EVENT_BYTES: Readonly<Record<number, number>> = {
  [Event.disconnected]: 4,
  [Event.commandComplete]: 3,
  [Event.commandStatus]: 4,
};
const CONNECTION_COMPLETE_BYTES = 19;
/** Disconnections and hardware errors, and LE events; of those, a new connection. */
const EVENT_MASK = [0x10, 0x80, 0, 0, 0, 0, 0, 0x20];
const LE_EVENT_MASK = [0x01, 0, 0, 0, 0, 0, 0, 0];
/** Every 100 ms, connectable, from the random address, to anyone, on all three channels. */
const ADVERTISING = [0xa0, 0, 0xa0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0x07, 0];

export interface Advertisement {
  /** A static random address, low byte first. */
  readonly address: Uint8Array;
  readonly data: Uint8Array;
  readonly scanResponse: Uint8Array;
}

export interface HostListener extends FrameListener {
  connected(): void;
  disconnected(): void;
  /** Everything queued has gone to the controller, which has room for more. */
  drained(): void;
}

/** A peripheral's host: it sets the controller up, and carries the frames of one connection. */
export class HciHost extends Machine<StateOf<typeof HOST_CHART>> implements TimerOwner {
  private readonly commands: readonly Uint8Array[];
  private step = 0;
  private answered = false;
  private handle = 0;
  /** The controller's buffers: their size, how many it has, and how many are free. */
  private fragmentSize = 0;
  private buffers = 0;
  private credits = 0;
  private readonly reassembler: Reassembler;
  private readonly outgoing = new ByteRing(OUTGOING_BYTES);
  private readonly header = new FixedBuffer(L2CAP_HEADER_BYTES);
  /** How much of the frame at the head of `outgoing` has yet to go. */
  private frameLeft = 0;
  private readonly packet = new FixedBuffer(HeaderBytes.data + MAX_FRAGMENT_BYTES);
  private readonly timer: Timer;

  constructor(
    private readonly hardware: Hardware,
    advertisement: Advertisement,
    private readonly listener: HostListener,
  ) {
    super(HOST_CHART, hardware.probe);
    this.commands = setUpCommands(advertisement);
    this.reassembler = new Reassembler(hardware.probe, listener);
    this.timer = hardware.createTimer("controller", this);
    this.configureFrom(0);
  }

  receive(bytes: Uint8Array, offset: number, length: number): void {
    if (!isWholePacket(bytes, offset, length) || bytes[offset] === Packet.command) {
      return this.probe.note("the controller sent something that is neither event nor data");
    }
    if (bytes[offset] === Packet.event) {
      this.takeEvent(
        bytes[offset + 1],
        bytes,
        offset + HeaderBytes.event,
        length - HeaderBytes.event,
      );
    } else if (this.isOurs(bytes, offset + 1)) {
      const start = startsFrame(bytes, offset);
      this.reassembler.take(start, bytes, offset + HeaderBytes.data, length - HeaderBytes.data);
    }
    this.flush();
  }

  /** The frame leaves with the next `flush`. */
  queue(channel: number, payload: FixedBuffer): void {
    const { header, outgoing } = this;
    if (outgoing.room < 2 + L2CAP_HEADER_BYTES + payload.length) {
      return this.probe.note("an answer is lost, since the client keeps asking and takes none");
    }
    // The length goes in twice: once for `sendFragment` to take out, and once for the air.
    header.clear();
    pushUint16(header, payload.length);
    pushUint16(header, channel);
    outgoing.write(header.bytes, 0, 2);
    outgoing.write(header.bytes, 0, L2CAP_HEADER_BYTES);
    outgoing.write(payload.bytes, 0, payload.length);
  }

  flush(): void {
    while (this.state === "connected" && this.credits > 0) {
      if (this.outgoing.length === 0) this.listener.drained();
      if (this.outgoing.length === 0) return;
      this.sendFragment();
    }
  }

  timerExpired(): void {
    if (!this.answered) this.probe.note(`the controller did not answer ${this.commandName()}`);
    this.configureFrom(0);
  }

  private sendFragment(): void {
    const { packet, outgoing, header } = this;
    const boundary = this.frameLeft === 0 ? Boundary.hostStart : Boundary.continuation;
    if (this.frameLeft === 0) {
      outgoing.read(header.bytes, 0, 2);
      this.frameLeft = L2CAP_HEADER_BYTES + readUint16(header.bytes, 0);
    }
    const length = Math.min(this.frameLeft, this.fragmentSize);
    beginData(packet, this.handle, boundary, length);
    packet.length += outgoing.read(packet.bytes, packet.length, length);
    this.frameLeft -= length;
    this.credits--;
    this.hardware.send(MAIN_CONNECTOR, packet.bytes, 0, packet.length);
  }

  private isOurs(bytes: Uint8Array, at: number): boolean {
    return this.state === "connected" && (readUint16(bytes, at) & HANDLE_MASK) === this.handle;
  }

  private takeEvent(code: number, bytes: Uint8Array, at: number, length: number): void {
    const connection = code === Event.leMeta && length > 0 && bytes[at] === LE_CONNECTION_COMPLETE;
    if (length < (connection ? CONNECTION_COMPLETE_BYTES : EVENT_BYTES[code] ?? 0)) {
      this.probe.note(`the controller's event ${formatHexNumber(code)} is cut short`);
    } else if (code === Event.packetsCompleted) {
      for (let entry = at + 1; entry + 4 <= at + length; entry += 4) {
        if (this.isOurs(bytes, entry)) this.credits += readUint16(bytes, entry + 2);
      }
      this.credits = Math.min(this.credits, this.buffers);
    } else if (code === Event.hardwareError) {
      this.configureFrom(0);
    } else if (code === Event.commandComplete && length > EVENT_BYTES[code]) {
      this.takeResult(readUint16(bytes, at + 1), bytes.subarray(at + 3, at + length));
    } else if (code === Event.commandStatus && bytes[at] !== HciStatus.ok) {
      this.takeResult(readUint16(bytes, at + 2), bytes.subarray(at, at + 1));
    } else if (code === Event.disconnected) {
      const ended = bytes[at] === HciStatus.ok && this.isOurs(bytes, at + 1);
      if (ended) this.configureFrom(this.commands.length - 1);
    } else if (connection) {
      const began = bytes[at + 1] === HciStatus.ok && this.state === "advertising";
      if (began) this.connect(readUint16(bytes, at + 2) & HANDLE_MASK);
    }
  }

  /** A result starts with its status. */
  private takeResult(opcode: number, result: Uint8Array): void {
    if (this.state !== "configuring" || opcode !== readUint16(this.commands[this.step], 1)) return;
    this.answered = true;
    if (result[0] !== HciStatus.ok) {
      const status = formatHexNumber(result[0]);
      return this.probe.note(`the controller refused ${this.commandName()} with status ${status}`);
    }
    let next = this.step + 1;
    if (opcode === Opcode.leReadBufferSize || opcode === Opcode.readBufferSize) {
      this.fragmentSize = Math.min(readUint16(result, 1), MAX_FRAGMENT_BYTES);
      this.buffers = (opcode === Opcode.readBufferSize ? readUint16(result, 4) : result[3]) ?? 0;
      // Only a controller with no buffers of its own for LE is asked about those it shares.
      const known = this.fragmentSize > 0 && this.buffers > 0;
      if (opcode === Opcode.leReadBufferSize && known) next++;
      if (opcode === Opcode.readBufferSize && !known) {
        return this.probe.note("the controller has no buffers");
      }
    }
    if (next < this.commands.length) return this.configureFrom(next);
    this.timer.stop();
    this.enter("advertising");
  }

  private commandName(): string {
    return `command ${formatHexNumber(readUint16(this.commands[this.step], 1), 4)}`;
  }

  private configureFrom(step: number): void {
    const wasConnected = this.state === "connected";
    this.ensure("configuring");
    this.step = step;
    this.answered = false;
    this.timer.start(COMMAND_MILLISECONDS);
    this.hardware.send(MAIN_CONNECTOR, this.commands[step], 0, this.commands[step].length);
    if (wasConnected) this.listener.disconnected();
  }

  private connect(handle: number): void {
    this.enter("connected");
    this.handle = handle;
    this.credits = this.buffers;
    this.frameLeft = 0;
    this.outgoing.clear();
    this.reassembler.clear();
    this.listener.connected();
  }
}

function setUpCommands({ address, data, scanResponse }: Advertisement): Uint8Array[] {
  const padded = (bytes: Uint8Array): number[] => [
    bytes.length,
    ...bytes,
    ...new Uint8Array(MAX_ADVERTISING_BYTES - bytes.length),
  ];
  return [
    encodeCommand(Opcode.reset),
    encodeCommand(Opcode.setEventMask, EVENT_MASK),
    encodeCommand(Opcode.leSetEventMask, LE_EVENT_MASK),
    encodeCommand(Opcode.leReadBufferSize),
    encodeCommand(Opcode.readBufferSize),
    encodeCommand(Opcode.leSetRandomAddress, address),
    encodeCommand(Opcode.leSetAdvertisingParameters, ADVERTISING),
    encodeCommand(Opcode.leSetAdvertisingData, padded(data)),
    encodeCommand(Opcode.leSetScanResponse, padded(scanResponse)),
    encodeCommand(Opcode.leSetAdvertisingEnable, [1]),
  ];
}
