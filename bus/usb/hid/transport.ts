import { copyBytes, FixedBuffer } from "../../../firmware/buffers.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../../firmware/timer.ts";
import { MAIN_CONNECTOR } from "../../device.ts";
import {
  BROADCAST,
  CONTINUATION_HEADER_BYTES,
  fillReport,
  FIRST_COMMAND,
  HidCommand,
  HidError,
  INITIAL_HEADER_BYTES,
  MAX_MESSAGE_BYTES,
  NONCE_BYTES,
  readChannel,
  readLength,
  REPORT_BYTES,
  TYPE_OFFSET,
  writeChannel,
} from "./packet.ts";

export const HID_TRANSPORT_CHART = defineChart("hid", {
  idle: ["assembling"],
  assembling: ["idle", "busy"],
  /** A whole message is with the application, which has yet to reply. */
  busy: ["idle"],
});

/** How long a message may pause between two packets. */
const PACKET_TIMEOUT_MILLISECONDS = 500;
const CHANNEL_BYTES = 4;
/** A host would take a first byte of zero for a report number, so channels start above that. */
const LOWEST_CHANNEL = 0x01000000;
const CHANNEL_CHOICES = 0x3e000000;
/** After this many handshakes the numbers come round again. */
const MAX_CHANNELS = 0x01000000;

export interface HidApplication {
  /** Ends with the transport's `reply`, now or in a later event. */
  message(request: FixedBuffer): void;
  /** The host started afresh on the channel, and no longer wants that reply. */
  abandoned(): void;
}

/** The device's end of the channel layer. It serves one message at a time. */
export class HidTransport extends Machine<StateOf<typeof HID_TRANSPORT_CHART>>
  implements TimerOwner {
  private readonly request = new FixedBuffer(MAX_MESSAGE_BYTES);
  private readonly report = new Uint8Array(REPORT_BYTES);
  private readonly scratch = new Uint8Array(REPORT_BYTES);
  private readonly firstChannel: number;
  private channelsGiven = 0;
  /** Of the message in hand. */
  private channel = 0;
  private expectedLength = 0;
  private nextSequence = 0;
  private readonly timer: Timer;

  /** `versions` ends each handshake's reply. */
  constructor(
    private readonly hardware: Hardware,
    private readonly application: HidApplication,
    private readonly versions: Uint8Array,
  ) {
    super(HID_TRANSPORT_CHART, hardware.probe);
    this.firstChannel = LOWEST_CHANNEL + hardware.random.below(CHANNEL_CHOICES) | 0;
    this.timer = hardware.createTimer("next packet", this);
  }

  /** Takes one report. Real clients leave out the padding, so it may be short. */
  receive(bytes: Uint8Array, offset: number, length: number): void {
    if (length <= TYPE_OFFSET) return this.probe.note("a report is too short to name a channel");
    const channel = readChannel(bytes, offset);
    const type = bytes[offset + TYPE_OFFSET];
    if (type < FIRST_COMMAND) return this.takeContinuation(channel, bytes, offset, length);
    if (length < INITIAL_HEADER_BYTES || length > REPORT_BYTES) {
      return this.refuse(channel, HidError.invalidLength, `a report has ${length} bytes`);
    }
    if (!this.knows(channel) && !(channel === BROADCAST && type === HidCommand.handshake)) {
      return this.refuse(channel, HidError.invalidChannel, "no handshake gave out that channel");
    }
    if (type === HidCommand.handshake) this.shakeHands(channel, bytes, offset, length);
    else if (type === HidCommand.message) this.takeInitial(channel, bytes, offset, length);
    else this.refuse(channel, HidError.invalidCommand, "the command byte must be 83 or 86");
  }

  /** Answers the message in hand. It also replaces a reply that was lost with its event's writes. */
  reply(message: Uint8Array, length = message.length): void {
    if (length > MAX_MESSAGE_BYTES) throw new RangeError(`a reply of ${length} bytes is too long`);
    this.ensure("idle");
    this.send(this.channel, HidCommand.message, message, length);
  }

  timerExpired(): void {
    this.refuse(this.channel, HidError.timeout, "a message stopped short of its length");
  }

  private knows(channel: number): boolean {
    const index = channel - this.firstChannel;
    return index >= 0 && index < Math.min(this.channelsGiven, MAX_CHANNELS);
  }

  private shakeHands(channel: number, bytes: Uint8Array, offset: number, length: number): void {
    if (readLength(bytes, offset) !== NONCE_BYTES || length < INITIAL_HEADER_BYTES + NONCE_BYTES) {
      return this.refuse(channel, HidError.invalidLength, "a handshake carries 8 bytes");
    }
    if (channel === this.channel && this.state !== "idle") {
      if (this.state === "busy") this.application.abandoned();
      this.dropMessage();
    }
    const { scratch, versions } = this;
    copyBytes(bytes, offset + INITIAL_HEADER_BYTES, scratch, 0, NONCE_BYTES);
    const fresh = channel === BROADCAST && this.firstChannel + this.channelsGiven++ % MAX_CHANNELS;
    writeChannel(scratch, NONCE_BYTES, fresh || channel);
    scratch.set(versions, NONCE_BYTES + CHANNEL_BYTES);
    this.probe.command("handshake");
    this.send(
      channel,
      HidCommand.handshake,
      scratch,
      NONCE_BYTES + CHANNEL_BYTES + versions.length,
    );
  }

  private takeInitial(channel: number, bytes: Uint8Array, offset: number, length: number): void {
    if (this.state === "assembling" && channel === this.channel) {
      return this.refuse(channel, HidError.invalidSequence, "a message began inside another");
    }
    if (this.state !== "idle") {
      return this.refuse(channel, HidError.busy, "a message came before the last was answered");
    }
    this.expectedLength = readLength(bytes, offset);
    if (this.expectedLength > MAX_MESSAGE_BYTES) {
      const note =
        `a message claims ${this.expectedLength} bytes; the most is ${MAX_MESSAGE_BYTES}`;
      return this.refuse(channel, HidError.invalidLength, note);
    }
    this.enter("assembling");
    this.channel = channel;
    this.nextSequence = 0;
    this.request.clear();
    this.gather(bytes, offset, length, INITIAL_HEADER_BYTES);
  }

  /** The rest of a refused message is passed over in silence, so that it gets just one error. */
  private takeContinuation(
    channel: number,
    bytes: Uint8Array,
    offset: number,
    length: number,
  ): void {
    if (this.state !== "assembling" || channel !== this.channel) {
      return this.probe.note("a continuation packet belongs to no message; ignored");
    }
    const sequence = bytes[offset + TYPE_OFFSET];
    if (sequence !== this.nextSequence) {
      const note = `SEQ ${sequence} came where ${this.nextSequence} was due`;
      return this.refuse(channel, HidError.invalidSequence, note);
    }
    this.nextSequence++;
    this.gather(bytes, offset, length, CONTINUATION_HEADER_BYTES);
  }

  private gather(bytes: Uint8Array, offset: number, length: number, header: number): void {
    const { request } = this;
    const due = Math.min(this.expectedLength - request.length, REPORT_BYTES - header);
    if (length < header + due || length > REPORT_BYTES) {
      const note = `a report has ${length} bytes, where the message's length needs ${header + due}`;
      return this.refuse(this.channel, HidError.invalidLength, note);
    }
    request.append(bytes, offset + header, due);
    if (request.length < this.expectedLength) return this.timer.start(PACKET_TIMEOUT_MILLISECONDS);
    this.timer.stop();
    this.enter("busy");
    this.application.message(request);
  }

  /** An error ends the message that its channel was sending, and no other. */
  private refuse(channel: number, error: number, note: string): void {
    if (this.state === "assembling" && channel === this.channel) this.dropMessage();
    this.probe.note(note);
    this.probe.status(error);
    this.scratch[0] = error;
    this.send(channel, HidCommand.error, this.scratch, 1);
  }

  private dropMessage(): void {
    this.timer.stop();
    this.ensure("idle");
  }

  private send(channel: number, command: number, message: Uint8Array, length: number): void {
    let sent = 0;
    do {
      sent = fillReport(this.report, channel, command, message, length, sent);
      this.hardware.send(MAIN_CONNECTOR, this.report, 0, REPORT_BYTES);
    } while (sent < length);
  }
}
