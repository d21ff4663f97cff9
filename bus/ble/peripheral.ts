import { ByteRing, FixedBuffer } from "../../firmware/buffers.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { Chart } from "../../firmware/machine.ts";
import type { Random } from "../../firmware/random.ts";
import { ATT_CHART, type AttListener, AttServer } from "./att-server.ts";
import { Att, MAX_MTU, MAX_VALUE_BYTES, VALUE_OFFSET } from "./att.ts";
import { advertisingData, buildTable, Handle, type PipeService, scanResponse } from "./gatt.ts";
import { ADDRESS_BYTES, pushUint16, readUint16 } from "./hci.ts";
import { HciHost, HOST_CHART, type HostListener } from "./host.ts";
import { Channel, L2CAP_CHART } from "./l2cap.ts";

export const PERIPHERAL_CHARTS: readonly Chart[] = [HOST_CHART, L2CAP_CHART, ATT_CHART];

/** The longest message, and about all that can wait to be notified. */
const MAX_NOTIFIED_BYTES = 0xffff;
const LENGTH_BYTES = 2;
const STATIC_ADDRESS_BITS = 0xc0;
const SIGNAL_REJECT = 0x01;
/** Signalling codes that are no request, and so must not be rejected. */
const SIGNAL_ANSWERS = [SIGNAL_REJECT, 0x07, 0x13, 0x15, 0x16, 0x18, 0x1a];
const Security = { pairingRequest: 0x01, pairingFailed: 0x05, notSupported: 0x05 } as const;

export interface PeripheralIdentity {
  /** At most `MAX_NAME_BYTES` of UTF-8. */
  readonly name: string;
  /** As `createAddress` gives it. */
  readonly address: string;
}

export interface PipeApplication {
  connected(): void;
  /** Whatever waited to be notified is gone too. */
  disconnected(): void;
  /** One GATT write, long or not. The bytes are valid during the call only. */
  written(bytes: Uint8Array, offset: number, length: number): void;
}

/** A static random address, as people write it. */
export function createAddress(random: Random): string {
  const bytes = random.bytes(ADDRESS_BYTES);
  bytes[0] |= STATIC_ADDRESS_BITS;
  return formatHex(bytes, ":");
}

/** A device's whole Bluetooth stack, from HCI up to a pipe of writes and notifications. */
export class Peripheral implements HostListener, AttListener {
  private readonly host: HciHost;
  private readonly server: AttServer;
  /** Messages, each behind its length. */
  private readonly waiting = new ByteRing(LENGTH_BYTES + MAX_NOTIFIED_BYTES);
  private messageLeft = 0;
  private readonly pdu = new FixedBuffer(MAX_MTU);

  constructor(
    private readonly hardware: Hardware,
    { name, address }: PeripheralIdentity,
    service: PipeService,
    private readonly application: PipeApplication,
  ) {
    this.server = new AttServer(hardware.probe, buildTable(name, service), this);
    this.host = new HciHost(hardware, {
      address: Uint8Array.fromHex(address.replaceAll(":", "")).reverse(),
      data: advertisingData(name),
      scanResponse: scanResponse(service),
    }, this);
  }

  /** The most that one notification carries on this connection. */
  get notificationSize(): number {
    return Math.min(this.server.mtu - VALUE_OFFSET, MAX_VALUE_BYTES);
  }

  /** For the firmware's own `receive`. */
  receive(bytes: Uint8Array, offset: number, length: number): void {
    this.host.receive(bytes, offset, length);
  }

  /**
   * Sends a message in as few notifications as the MTU allows, none shared with another message.
   * It waits until the client has subscribed. Says false if there is no client, or no room.
   */
  notify(bytes: Uint8Array, offset = 0, length = bytes.length - offset): boolean {
    const { waiting, pdu } = this;
    if (this.host.state !== "connected" || waiting.room < LENGTH_BYTES + length) return false;
    pdu.clear();
    pushUint16(pdu, length);
    waiting.write(pdu.bytes, 0, LENGTH_BYTES);
    waiting.write(bytes, offset, length);
    this.host.flush();
    return true;
  }

  connected(): void {
    this.application.connected();
  }

  disconnected(): void {
    this.server.forgetClient();
    this.waiting.clear();
    this.messageLeft = 0;
    this.application.disconnected();
  }

  drained(): void {
    const { waiting, pdu } = this;
    if (waiting.length === 0 || !this.server.subscribed) return;
    if (this.messageLeft === 0) {
      waiting.read(pdu.bytes, 0, LENGTH_BYTES);
      this.messageLeft = readUint16(pdu.bytes, 0);
    }
    const length = Math.min(this.messageLeft, this.notificationSize);
    pdu.clear();
    pdu.push(Att.notification);
    pushUint16(pdu, Handle.notify);
    pdu.length += waiting.read(pdu.bytes, pdu.length, length);
    this.messageLeft -= length;
    this.host.queue(Channel.attributes, pdu);
  }

  /** We offer neither signalling nor link-level pairing, and say so. */
  frameArrived(channel: number, payload: FixedBuffer): void {
    if (channel === Channel.attributes) return this.server.receive(payload);
    if (channel !== Channel.signalling && channel !== Channel.security) {
      return this.hardware.probe.note(
        `an L2CAP frame is for channel ${channel}, which is not open`,
      );
    }
    const [code, identifier] = payload.bytes;
    if (payload.length < 2) return;
    if (channel === Channel.signalling && !SIGNAL_ANSWERS.includes(code)) {
      this.decline(channel, SIGNAL_REJECT, identifier, 2, 0, 0, 0);
    } else if (channel === Channel.security && code === Security.pairingRequest) {
      this.hardware.probe.note("link-level pairing is not supported: connect without it");
      this.decline(channel, Security.pairingFailed, Security.notSupported);
    }
  }

  respond(pdu: FixedBuffer): void {
    this.host.queue(Channel.attributes, pdu);
  }

  written(bytes: Uint8Array, offset: number, length: number): void {
    this.application.written(bytes, offset, length);
  }

  private decline(channel: number, ...bytes: number[]): void {
    this.pdu.clear();
    this.pdu.append(Uint8Array.from(bytes));
    this.host.queue(channel, this.pdu);
  }
}
