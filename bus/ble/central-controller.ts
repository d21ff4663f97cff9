/** A Bluetooth 4.0 LE controller for somebody else's host, with our device alone on its air. */

import { FixedBuffer } from "../../firmware/buffers.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import {
  type Command,
  COMMANDS,
  LINK_VERSION,
  NO_FEATURES,
  Opcode,
  supportedCommands,
} from "./central-commands.ts";
import * as hci from "./hci.ts";
import type { Central, Radio } from "./radio.ts";
import { RANDOM_ADDRESS, Scanner, SCANNER_CHART } from "./scanner.ts";

export const CENTRAL_CHART = defineChart("central", {
  standby: ["initiating"],
  /** Waiting for the peer that the host named to advertise. */
  initiating: ["connected", "standby"],
  connected: ["standby"],
});

const HANDLE = 0x0001;
const COMPLETED = hci.packetCompleted(HANDLE);
const Status = { ...hci.HciStatus, disallowed: 0x0c, unsupported: 0x11, invalid: 0x12 } as const;
const LeEvent = { updated: 0x03, remoteFeatures: 0x04 } as const;
const REMOTE_VERSION_EVENT = 0x0c;
/** What follows the status in the event for a connection that was never made. */
const NO_CONNECTION = new Uint8Array(17);

export interface ControllerListener {
  /** One whole H4 packet for the host. The bytes are valid during the call only. */
  send(bytes: Uint8Array, length: number): void;
}

export class CentralController extends Machine<StateOf<typeof CENTRAL_CHART>> implements Central {
  private readonly scanner: Scanner;
  /** The type of the address to connect to, then the address. */
  private readonly peer = new Uint8Array(1 + hci.ADDRESS_BYTES);
  private readonly packet = new FixedBuffer(hci.HeaderBytes.data + hci.MAX_FRAGMENT_BYTES);

  constructor(
    probe: Probe,
    private readonly radio: Radio,
    private readonly host: ControllerListener,
  ) {
    super(CENTRAL_CHART, probe);
    this.scanner = new Scanner(SCANNER_CHART, probe);
  }

  /** Takes one whole command or data packet from the host. */
  receive(packet: Uint8Array): void {
    if (packet[0] === hci.Packet.data) return this.transmit(packet);
    this.obey(hci.readUint16(packet, 1), packet.subarray(hci.HeaderBytes.command));
    if (this.state === "initiating") this.listen();
  }

  /** To be called once in each advertising interval. */
  listen(): void {
    const { radio, peer } = this;
    if (radio.state !== "advertising") return this.scanner.forget();
    for (const report of this.scanner.hear(radio)) this.tell(report);
    const { address } = radio.advertisement;
    if (this.state !== "initiating" || address.some((byte, at) => byte !== peer[1 + at])) return;
    if (peer[0] !== RANDOM_ADDRESS) return;
    this.enter("connected");
    this.scanner.forget();
    this.tell(hci.connectionComplete(HANDLE, false, address));
    radio.connect(this);
  }

  /** Also for when the host has gone. */
  reset(): void {
    this.scanner.enable(false);
    this.scanner.active = false;
    this.ensure("standby");
    this.radio.disconnect(this);
  }

  received(start: boolean, bytes: Uint8Array, offset: number, length: number): void {
    const { packet } = this;
    const boundary = start ? hci.Boundary.controllerStart : hci.Boundary.continuation;
    hci.beginData(packet, HANDLE, boundary, length);
    packet.append(bytes, offset, length);
    this.host.send(packet.bytes, packet.length);
  }

  disconnected(reason: number): void {
    this.enter("standby");
    this.tell(hci.disconnected(HANDLE, reason));
  }

  private transmit(packet: Uint8Array): void {
    const length = packet.length - hci.HeaderBytes.data;
    if (!this.isConnection(packet, 1)) return this.probe.note("HCI data came for no connection");
    this.tell(COMPLETED);
    if (length > hci.MAX_FRAGMENT_BYTES) {
      return this.probe.note(
        `HCI data of ${length} bytes is lost: the buffers hold ${hci.MAX_FRAGMENT_BYTES}`,
      );
    }
    this.radio.send(hci.startsFrame(packet, 0), packet, hci.HeaderBytes.data, length);
  }

  private obey(opcode: number, parameters: Uint8Array): void {
    const command: Command | undefined = COMMANDS[opcode];
    if (command === undefined) {
      this.probe.note(`HCI command ${formatHexNumber(opcode, 4)} is not supported`);
      return this.tell(hci.commandStatus(opcode, Status.unknownCommand));
    }
    const [status, reason] = this.objection(opcode, command, parameters) ?? [Status.ok];
    const results = opcode === Opcode.readCommands ? supportedCommands() : command.results ?? [];
    this.tell(
      command.deferred
        ? hci.commandStatus(opcode, status)
        : hci.commandComplete(opcode, status, ...results),
    );
    if (status === Status.ok) this.perform(opcode, parameters);
    else this.probe.note(`HCI command ${formatHexNumber(opcode, 4)} is refused: ${reason}`);
  }

  private objection(
    opcode: number,
    { parameterBytes, onConnection }: Command,
    parameters: Uint8Array,
  ): [status: number, reason: string] | undefined {
    if (parameters.length !== parameterBytes) {
      return [Status.invalid, `it takes ${parameterBytes} bytes, not ${parameters.length}`];
    }
    if (onConnection && !this.isConnection(parameters, 0)) {
      return [Status.unknownConnection, "no connection has that handle"];
    }
    const noAcceptList: [number, string] = [Status.unsupported, "there is no filter accept list"];
    switch (opcode) {
      case Opcode.leSetScanParameters:
        if (this.scanner.state !== "off") return [Status.disallowed, "a scan is running"];
        return parameters[6] & 1 ? noAcceptList : undefined;
      case Opcode.leCreateConnection:
        if (this.state !== "standby") return [Status.disallowed, `it is already ${this.state}`];
        return parameters[4] ? noAcceptList : undefined;
      case Opcode.leCancelConnection:
        if (this.state !== "initiating") return [Status.disallowed, "no connection is being made"];
    }
    return undefined;
  }

  private perform(opcode: number, parameters: Uint8Array): void {
    const success = [Status.ok, HANDLE, HANDLE >> 8];
    switch (opcode) {
      case Opcode.reset:
        return this.reset();
      case Opcode.leSetScanParameters:
        this.scanner.active = parameters[0] !== 0;
        return;
      case Opcode.leSetScanEnable:
        return this.scanner.enable(parameters[0] !== 0, parameters[1] !== 0);
      case Opcode.leCreateConnection:
        this.peer.set(parameters.subarray(5, 5 + this.peer.length));
        if (this.peer[0] !== RANDOM_ADDRESS) {
          this.probe.note("the host waits for a public address, and the device's is random");
        }
        return this.enter("initiating");
      case Opcode.leCancelConnection:
        this.enter("standby");
        return this.tellLe(hci.LE_CONNECTION_COMPLETE, Status.unknownConnection, ...NO_CONNECTION);
      case Opcode.disconnect:
        this.radio.disconnect(this);
        return this.disconnected(Status.localHostEnded);
      case Opcode.leUpdateConnection:
        // The longest interval that the host allows, with its latency and its time-out.
        return this.tellLe(LeEvent.updated, ...success, ...parameters.subarray(4, 10));
      case Opcode.leReadRemoteFeatures:
        return this.tellLe(LeEvent.remoteFeatures, ...success, ...NO_FEATURES);
      case Opcode.readRemoteVersion:
        return this.tell(hci.encodeEvent(REMOTE_VERSION_EVENT, ...success, ...LINK_VERSION));
    }
  }

  private isConnection(bytes: Uint8Array, at: number): boolean {
    return this.state === "connected" && (hci.readUint16(bytes, at) & hci.HANDLE_MASK) === HANDLE;
  }

  private tellLe(...parameters: number[]): void {
    this.tell(hci.encodeEvent(hci.Event.leMeta, ...parameters));
  }

  private tell(event: Uint8Array): void {
    this.host.send(event, event.length);
  }
}
