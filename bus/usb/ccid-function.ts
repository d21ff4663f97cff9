import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { MAX_FIELD_SIZE } from "../iso7816/block.ts";
import type { Slot } from "../iso7816/slot.ts";
import {
  CCID_HEADER_BYTES,
  ccidDataLength,
  type CcidHost,
  CcidReader,
  MAX_CCID_MESSAGE_BYTES,
} from "./ccid.ts";
import {
  descriptor,
  type InterfaceDescription,
  littleEndian,
  PACKET_BYTES,
  TO_HOST,
} from "./descriptors.ts";
import { ACKNOWLEDGED, Outbox, type Setup, type UsbFunction } from "./function.ts";

const SMART_CARD_CLASS = 0x0b;
const BULK_OUT = 0x01;
const BULK_IN = 0x02 | TO_HOST;
const NOTIFICATIONS = 0x03 | TO_HOST;
const ABORT_REQUEST = 0x01;
const NOTIFY_SLOT_CHANGE = 0x50;
const SLOT_CHANGED = 0b10;

const CLOCK_KILOHERTZ = 4000;
/** What that clock gives at the default speed, and at the one our cards offer. */
const DATA_RATES = [10_752, 129_032];
const T1_ONLY = 0b10;
/** It changes clock and speed itself, takes any NAD, and exchanges TPDUs. */
const FEATURES = 0x0001_0230;

const CLASS_DESCRIPTOR = descriptor(
  0x21,
  ...littleEndian(0x0110), // The version of the specification.
  ...[0, 0b111], // One slot, at any voltage.
  ...[T1_ONLY, CLOCK_KILOHERTZ, CLOCK_KILOHERTZ].flatMap((value) => littleEndian(value, 4)),
  0, // No list of clocks.
  ...DATA_RATES.flatMap((rate) => littleEndian(rate, 4)),
  0, // No list of rates.
  ...[MAX_FIELD_SIZE, 0, 0, FEATURES, MAX_CCID_MESSAGE_BYTES].flatMap((n) => littleEndian(n, 4)),
  ...[0, 0, 0, 0, 0], // No class for envelopes, no display and no PIN pad.
  1, // One command at a time.
);

/** The CCID reader behind USB's bulk endpoints. */
export class CcidFunction implements UsbFunction, CcidHost {
  readonly deviceClass = 0;
  readonly interfaces: readonly InterfaceDescription[] = [{
    kind: [SMART_CARD_CLASS, 0, 0],
    descriptors: [CLASS_DESCRIPTOR],
    endpoints: [
      { address: BULK_OUT, type: "bulk" },
      { address: BULK_IN, type: "bulk" },
      { address: NOTIFICATIONS, type: "interrupt", intervalMilliseconds: 16 },
    ],
  }];
  onProgress: () => void = () => {};
  private readonly reader: CcidReader;
  private readonly command = new FixedBuffer(MAX_CCID_MESSAGE_BYTES);
  /** The bytes sent of that command, with any that did not fit. */
  private sent = 0;
  private readonly replies = new Outbox(true);
  private moved = true;

  constructor(private readonly probe: Probe, private readonly slot: Slot) {
    this.reader = new CcidReader(probe, slot, this);
  }

  cardMoved(): void {
    this.moved = true;
    this.onProgress();
  }

  replied(message: FixedBuffer): void {
    this.replies.push(message.toBytes());
    this.onProgress();
  }

  request({ request }: Setup): Uint8Array | undefined {
    return request === ABORT_REQUEST ? ACKNOWLEDGED : undefined;
  }

  /** A command may come in several transfers. It ends at its length, or at a short packet. */
  write(_endpoint: number, data: Uint8Array): boolean {
    const { command } = this;
    if (this.replies.length > 1) return false;
    command.append(data, 0, Math.min(data.length, command.room));
    this.sent += data.length;
    const ended = data.length === 0 || data.length % PACKET_BYTES !== 0;
    if (!ended && this.sent < CCID_HEADER_BYTES + ccidDataLength(command.bytes, 0)) return true;
    if (this.sent >= CCID_HEADER_BYTES) this.reader.command(command.bytes, this.sent);
    else if (this.sent > 0) this.probe.note("a CCID message is shorter than its header");
    this.dropCommand();
    return true;
  }

  read(endpoint: number, length: number): Uint8Array | undefined {
    if (endpoint === BULK_IN) return this.replies.take(length);
    if (!this.moved) return undefined;
    this.moved = false;
    const state = SLOT_CHANGED | Number(this.slot.present);
    return Uint8Array.of(NOTIFY_SLOT_CHANGE, state).subarray(0, length);
  }

  reset(): void {
    this.reader.release();
    this.dropCommand();
    this.replies.clear();
    this.moved = true;
  }

  private dropCommand(): void {
    this.command.clear();
    this.sent = 0;
  }
}
