import { FixedBuffer } from "../../firmware/buffers.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Board } from "../board.ts";
import { MAIN_CONNECTOR } from "../device.ts";
import type { FrameSink } from "../frame-queue.ts";
import * as hci from "./hci.ts";
import type { Advertisement } from "./host.ts";

export const RADIO_CHART = defineChart("radio", {
  standby: ["advertising"],
  advertising: ["connected", "standby"],
  connected: ["standby"],
});

const HANDLE = 0x0040;
const BUFFERS = 4;
const COMPLETED = hci.packetCompleted(HANDLE);
const CENTRAL_ADDRESS = Uint8Array.of(1, 0, 0, 0, 0, 0xc0);
const ACCEPTED_AS_GIVEN: readonly number[] = [
  hci.Opcode.setEventMask,
  hci.Opcode.leSetEventMask,
  hci.Opcode.leSetAdvertisingParameters,
];

export interface Central {
  /** A fragment of an L2CAP frame. The bytes are valid during the call only. */
  received(start: boolean, bytes: Uint8Array, offset: number, length: number): void;
  /** The peripheral's side ended the connection, for this HCI reason. */
  disconnected(reason: number): void;
}

/** The device's own controller, and the air between it and one central. */
export class Radio extends Machine<StateOf<typeof RADIO_CHART>> implements FrameSink {
  /** Called when it starts to advertise. */
  onAdvertising: () => void = () => {};
  advertisement: Advertisement = {
    address: new Uint8Array(hci.ADDRESS_BYTES),
    data: new Uint8Array(),
    scanResponse: new Uint8Array(),
  };
  private central: Central | undefined;
  private readonly packet = new FixedBuffer(hci.HeaderBytes.data + hci.MAX_FRAGMENT_BYTES);

  constructor(private readonly board: Board) {
    super(RADIO_CHART, board.observers);
    board.wire.connect(MAIN_CONNECTOR, this);
    board.observers.add({ power: (on) => on || this.fallSilent(hci.HciStatus.connectionTimeout) });
  }

  /** Says false unless the device is advertising. */
  connect(central: Central): boolean {
    if (this.state !== "advertising") return false;
    this.enter("connected");
    this.central = central;
    this.tell(hci.connectionComplete(HANDLE, true, CENTRAL_ADDRESS));
    return true;
  }

  /** For the central that is connected. Anything else is passed over. */
  disconnect(central: Central): void {
    if (this.central !== central) return;
    this.central = undefined;
    this.enter("standby");
    this.tell(hci.disconnected(HANDLE, hci.HciStatus.remoteUserEnded));
  }

  /** Sends all or part of an L2CAP frame from the central. Even an empty part can start one. */
  send(start: boolean, bytes: Uint8Array, offset: number, length: number): void {
    const { packet } = this;
    for (let sent = 0; this.state === "connected";) {
      const count = Math.min(length - sent, hci.MAX_FRAGMENT_BYTES);
      const first = start && sent === 0;
      hci.beginData(
        packet,
        HANDLE,
        first ? hci.Boundary.controllerStart : hci.Boundary.continuation,
        count,
      );
      packet.append(bytes, offset + sent, count);
      sent += count;
      this.board.wire.send(MAIN_CONNECTOR, packet.bytes, 0, packet.length);
      if (sent === length) return;
    }
  }

  /** Gives the device another controller, or this one again, and has the device set it up. */
  handOver(controller: FrameSink): void {
    this.fallSilent(hci.HciStatus.connectionTimeout);
    this.board.wire.connect(MAIN_CONNECTOR, controller);
    this.tell(hci.HARDWARE_ERROR);
  }

  /** Drops any connection without a word to the device, as at a reset. */
  fallSilent(reason: number): void {
    const { central } = this;
    this.central = undefined;
    this.ensure("standby");
    central?.disconnected(reason);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (!hci.isWholePacket(bytes, offset, length)) return;
    if (bytes[offset] === hci.Packet.command) {
      const parameters = bytes.slice(offset + hci.HeaderBytes.command, offset + length);
      this.obey(hci.readUint16(bytes, offset + 1), parameters);
    } else if (bytes[offset] === hci.Packet.data && this.central) {
      const header = hci.HeaderBytes.data;
      this.tell(COMPLETED);
      this.central.received(
        hci.startsFrame(bytes, offset),
        bytes,
        offset + header,
        length - header,
      );
    }
  }

  private obey(opcode: number, parameters: Uint8Array): void {
    const results = this.perform(opcode, parameters);
    const status = results ? hci.HciStatus.ok : hci.HciStatus.unknownCommand;
    this.tell(hci.commandComplete(opcode, status, ...results ?? []));
    if (opcode === hci.Opcode.leSetAdvertisingEnable) this.onAdvertising();
  }

  /** Gives what the command returns, or undefined if we lack it. */
  private perform(opcode: number, parameters: Uint8Array): number[] | undefined {
    const content = parameters.slice(1, 1 + Math.min(parameters[0], hci.MAX_ADVERTISING_BYTES));
    switch (opcode) {
      case hci.Opcode.reset:
        this.fallSilent(hci.HciStatus.connectionTimeout);
        return [];
      case hci.Opcode.leReadBufferSize:
        return [hci.MAX_FRAGMENT_BYTES, 0, BUFFERS];
      case hci.Opcode.leSetRandomAddress:
        return this.advertise({ address: parameters });
      case hci.Opcode.leSetAdvertisingData:
        return this.advertise({ data: content });
      case hci.Opcode.leSetScanResponse:
        return this.advertise({ scanResponse: content });
      case hci.Opcode.leSetAdvertisingEnable:
        if (this.state !== "connected") this.ensure(parameters[0] ? "advertising" : "standby");
        return [];
      default:
        return ACCEPTED_AS_GIVEN.includes(opcode) ? [] : undefined;
    }
  }

  private advertise(change: Partial<Advertisement>): number[] {
    this.advertisement = { ...this.advertisement, ...change };
    return [];
  }

  private tell(event: Uint8Array): void {
    this.board.wire.send(MAIN_CONNECTOR, event, 0, event.length);
  }
}
