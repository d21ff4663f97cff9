import { FixedBuffer } from "../../firmware/buffers.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import {
  Att,
  AttError,
  DEFAULT_MTU,
  MAX_MTU,
  MAX_VALUE_BYTES,
  NO_RESPONSE,
  PREPARED_VALUE_OFFSET,
  VALUE_OFFSET,
} from "./att.ts";
import { discover, firstMatch } from "./discovery.ts";
import { type Attribute, Handle } from "./gatt.ts";
import { pushUint16, readUint16 } from "./hci.ts";

export const ATT_CHART = defineChart("att", {
  ready: ["preparing"],
  /** The parts of a long write are coming in. */
  preparing: ["ready"],
});

const NOTIFICATIONS_ON = 0x01;
/** The odd opcodes up to this one are those that a server sends. */
const LAST_SERVER_OPCODE = 0x23;

export interface AttListener {
  /** Sends one PDU. */
  respond(pdu: FixedBuffer): void;
  /** A value for the pipe, after its response is on its way. The bytes last for the call only. */
  written(bytes: Uint8Array, offset: number, length: number): void;
}

/** Answers one client's requests from the table. */
export class AttServer extends Machine<StateOf<typeof ATT_CHART>> {
  mtu = DEFAULT_MTU;
  private readonly response = new FixedBuffer(MAX_MTU);
  private readonly prepared = new FixedBuffer(MAX_VALUE_BYTES);
  /** What is wrong with a long write is only said when it is executed. */
  private preparedError: number = AttError.none;
  private readonly subscription: Uint8Array;

  constructor(
    probe: Probe,
    private readonly table: readonly Attribute[],
    private readonly listener: AttListener,
  ) {
    super(ATT_CHART, probe);
    this.subscription = table[Handle.subscription - 1].value!;
  }

  get subscribed(): boolean {
    return (this.subscription[0] & NOTIFICATIONS_ON) !== 0;
  }

  /** The connection has ended. */
  forgetClient(): void {
    this.ensure("ready");
    this.mtu = DEFAULT_MTU;
    this.subscription.fill(0);
  }

  receive(request: FixedBuffer): void {
    const { bytes, length } = request;
    const opcode = bytes[0];
    if (length === 0) return this.probe.note("an ATT PDU is empty");
    if ((opcode & 1 && opcode <= LAST_SERVER_OPCODE) || opcode === Att.confirmation) {
      return this.probe.note(`ATT opcode ${formatHexNumber(opcode)} answers nothing that we sent`);
    }
    const wasPreparing = this.state === "preparing";
    this.response.clear();
    this.response.push(opcode + 1);
    const error = length > this.mtu ? AttError.invalidPdu : this.handle(opcode, request);
    if (error !== AttError.none) return this.refuse(request, error);
    if (!(opcode & NO_RESPONSE)) this.listener.respond(this.response);

    if (opcode === Att.executeWrite && wasPreparing && bytes[1] === 1) {
      this.listener.written(this.prepared.bytes, 0, this.prepared.length);
    } else if ((opcode & ~NO_RESPONSE) === Att.write && readUint16(bytes, 1) === Handle.write) {
      this.listener.written(bytes, VALUE_OFFSET, length - VALUE_OFFSET);
    }
  }

  private handle(opcode: number, request: FixedBuffer): number {
    const { bytes, length } = request;
    switch (opcode) {
      case Att.exchangeMtu:
        if (length !== 3) return AttError.invalidPdu;
        this.mtu = Math.max(DEFAULT_MTU, Math.min(readUint16(bytes, 1), MAX_MTU));
        pushUint16(this.response, MAX_MTU);
        return AttError.none;
      case Att.findInformation:
      case Att.findByValue:
      case Att.readByType:
      case Att.readByGroup:
        return discover(this.table, request, this.response, this.mtu);
      case Att.read:
        return length === 3 ? this.read(readUint16(bytes, 1), 0) : AttError.invalidPdu;
      case Att.readBlob:
        if (length !== 5) return AttError.invalidPdu;
        return this.read(readUint16(bytes, 1), readUint16(bytes, 3));
      case Att.write:
      case Att.writeCommand:
        return length < VALUE_OFFSET ? AttError.invalidPdu : this.write(request);
      case Att.prepareWrite:
        return length < PREPARED_VALUE_OFFSET ? AttError.invalidPdu : this.prepare(request);
      case Att.executeWrite:
        return length !== 2 || bytes[1] > 1 ? AttError.invalidPdu : this.execute(bytes[1] === 1);
      default:
        return AttError.requestNotSupported;
    }
  }

  private read(handle: number, offset: number): number {
    if (!this.exists(handle)) return AttError.invalidHandle;
    const { value } = this.table[handle - 1];
    if (value === undefined) return AttError.readNotPermitted;
    if (offset > value.length) return AttError.invalidOffset;
    this.response.append(value, offset, Math.min(value.length - offset, this.mtu - 1));
    return AttError.none;
  }

  private write({ bytes, length }: FixedBuffer): number {
    const handle = readUint16(bytes, 1);
    const valueLength = length - VALUE_OFFSET;
    if (handle === Handle.write) {
      return valueLength > MAX_VALUE_BYTES ? AttError.invalidValueLength : AttError.none;
    }
    if (handle !== Handle.subscription) return this.unwritable(handle);
    if (valueLength !== this.subscription.length) return AttError.invalidValueLength;
    this.subscription[0] = bytes[VALUE_OFFSET] & NOTIFICATIONS_ON;
    return AttError.none;
  }

  private prepare({ bytes, length }: FixedBuffer): number {
    const { prepared } = this;
    if (readUint16(bytes, 1) !== Handle.write) return this.unwritable(readUint16(bytes, 1));
    if (this.state === "ready") {
      this.enter("preparing");
      prepared.clear();
      this.preparedError = AttError.none;
    }
    const partLength = length - PREPARED_VALUE_OFFSET;
    if (readUint16(bytes, 3) !== prepared.length) this.preparedError ||= AttError.invalidOffset;
    else if (partLength > prepared.room) this.preparedError ||= AttError.invalidValueLength;
    else prepared.append(bytes, PREPARED_VALUE_OFFSET, partLength);
    this.response.append(bytes, 1, length - 1);
    return AttError.none;
  }

  private execute(commit: boolean): number {
    if (this.state === "ready") return AttError.none;
    this.enter("ready");
    return commit ? this.preparedError : AttError.none;
  }

  private exists(handle: number): boolean {
    return handle >= 1 && handle <= this.table.length;
  }

  private unwritable(handle: number): number {
    return this.exists(handle) ? AttError.writeNotPermitted : AttError.invalidHandle;
  }

  /** The handle that an error response names, or 0 if the error is about none. */
  private handleAtFault(request: FixedBuffer, error: number): number {
    const { bytes, length } = request;
    if (error === AttError.requestNotSupported || bytes[0] === Att.exchangeMtu) return 0;
    if (bytes[0] === Att.executeWrite) return error === AttError.invalidPdu ? 0 : Handle.write;
    if (bytes[0] === Att.readByType && error === AttError.readNotPermitted) {
      return firstMatch(this.table, request);
    }
    return length >= VALUE_OFFSET ? readUint16(bytes, 1) : 0;
  }

  private refuse(request: FixedBuffer, error: number): void {
    const { bytes, length } = request;
    this.probe.status(error);
    if (length > this.mtu) {
      this.probe.note(`an ATT PDU of ${length} bytes is over the MTU, ${this.mtu}`);
    }
    if (bytes[0] & NO_RESPONSE) return this.probe.note("an ATT command was refused, in silence");
    const { response } = this;
    response.clear();
    response.push(Att.error);
    response.push(bytes[0]);
    pushUint16(response, this.handleAtFault(request, error));
    response.push(error);
    this.listener.respond(response);
  }
}
