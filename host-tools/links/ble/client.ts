import {
  Att,
  DEFAULT_MTU,
  MAX_VALUE_BYTES,
  PREPARED_VALUE_OFFSET,
  VALUE_OFFSET,
} from "../../../bus/ble/att.ts";
import { Handle } from "../../../bus/ble/gatt.ts";
import { readUint16 } from "../../../bus/ble/hci.ts";
import { Channel, encodeFrame, type FrameListener, Reassembler } from "../../../bus/ble/l2cap.ts";
import type { Central, Radio } from "../../../bus/ble/radio.ts";
import type { Board } from "../../../bus/board.ts";
import type { FixedBuffer } from "../../../firmware/buffers.ts";
import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { WaitFor } from "../link.ts";

/** ATT's own limit for a transaction. It is also how long we wait for another central to leave. */
const PATIENCE_MILLISECONDS = 30_000;

export interface ClientOptions {
  readonly mtu: number;
  readonly waitFor: WaitFor;
  notified(value: Uint8Array): void;
  /** Something has come that `waitFor` may be waiting for, or the connection has ended. */
  progressed(): void;
}

/** A central that connects to the device's pipe and subscribes, for hosts that speak no HCI. */
export class GattClient implements Central, FrameListener {
  connected = false;
  private mtu = DEFAULT_MTU;
  private response: Uint8Array | undefined;
  private readonly reassembler: Reassembler;

  constructor(
    private readonly board: Board,
    private readonly radio: Radio,
    private readonly options: ClientOptions,
  ) {
    this.reassembler = new Reassembler(board.observers, this);
  }

  async connect(): Promise<void> {
    const { mtu, waitFor } = this.options;
    await waitFor(() => this.radio.state === "advertising", PATIENCE_MILLISECONDS);
    this.board.clock.catchUp();
    this.reassembler.clear();
    this.connected = this.radio.connect(this);
    if (!this.connected) throw new Failure("the device is not advertising: it is off, or in use");
    try {
      const offered = readUint16(await this.request(Att.exchangeMtu, [mtu]), 1);
      this.mtu = Math.max(DEFAULT_MTU, Math.min(mtu, offered));
      await this.request(Att.write, [Handle.subscription, 1]);
    } catch (error) {
      // Kept, it would be a connection on which nothing is ever notified.
      this.disconnect();
      throw error;
    }
  }

  disconnect(): void {
    this.connected = false;
    this.board.clock.catchUp();
    this.radio.disconnect(this);
  }

  /** A value that does not fit the MTU goes as a long write. */
  async write(value: Uint8Array): Promise<void> {
    if (value.length > MAX_VALUE_BYTES) {
      throw new Failure(`a GATT write has at most ${MAX_VALUE_BYTES} bytes, not ${value.length}`);
    }
    if (value.length <= this.mtu - VALUE_OFFSET) {
      return void await this.request(Att.write, [Handle.write], value);
    }
    const step = this.mtu - PREPARED_VALUE_OFFSET;
    for (let at = 0; at < value.length; at += step) {
      await this.request(Att.prepareWrite, [Handle.write, at], value.subarray(at, at + step));
    }
    await this.request(Att.executeWrite, [], Uint8Array.of(1));
  }

  received(start: boolean, bytes: Uint8Array, offset: number, length: number): void {
    this.reassembler.take(start, bytes, offset, length);
  }

  disconnected(): void {
    this.connected = false;
    this.options.progressed();
  }

  frameArrived(channel: number, payload: FixedBuffer): void {
    if (channel !== Channel.attributes) return;
    const pdu = payload.toBytes();
    if (pdu[0] === Att.notification) this.options.notified(pdu.subarray(VALUE_OFFSET));
    else this.response = pdu;
    this.options.progressed();
  }

  private async request(
    opcode: number,
    numbers: number[],
    value?: Uint8Array,
  ): Promise<Uint8Array> {
    const pdu = Uint8Array.of(opcode, ...numbers.flatMap((n) => [n, n >> 8]), ...value ?? []);
    const frame = encodeFrame(Channel.attributes, pdu);
    this.takeResponse();
    this.board.clock.catchUp();
    if (this.connected) this.radio.send(true, frame, 0, frame.length);
    await this.options.waitFor(() => !this.connected || !!this.response, PATIENCE_MILLISECONDS);
    const response = this.takeResponse();
    if (response?.[0] === opcode + 1) return response;
    if (response) {
      throw new Failure(`the device gave ATT error ${formatHexNumber(response[4] ?? 0)}`);
    }
    const reason = this.connected ? "the device does not answer" : "the connection has dropped";
    this.disconnect();
    throw new Failure(reason);
  }

  private takeResponse(): Uint8Array | undefined {
    const { response } = this;
    this.response = undefined;
    return response;
  }
}
