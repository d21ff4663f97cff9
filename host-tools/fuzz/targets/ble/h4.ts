import { type ControlPacket, PacketCutter, PAUSE_MILLISECONDS } from "../../../../bus/ble/h4.ts";
import * as hci from "../../../../bus/ble/hci.ts";
import { L2CAP_HEADER_BYTES } from "../../../../bus/ble/l2cap.ts";
import type { Board } from "../../../../bus/board.ts";
import { viewOf } from "../../../../firmware/codec/bytes.ts";
import type { Timer, TimerOwner } from "../../../../firmware/timer.ts";
import type { Harness } from "../../target.ts";

const MAX_PARAMETER_BYTES = 255;

/** Reads its inputs as an `hci` attachment reads its stream, but on the board's clock. */
export abstract class H4Harness implements Harness, TimerOwner {
  private readonly cutter: PacketCutter;
  private readonly pause: Timer;

  constructor(protected readonly board: Board, control: ControlPacket) {
    this.cutter = new PacketCutter(board.observers, control, () => this.lostStep?.());
    this.pause = board.clock.createTimer("pause", this);
  }

  feed(bytes: Uint8Array): void {
    this.cutter.add(bytes);
    for (let packet; (packet = this.cutter.next());) this.deliver(packet);
    this.pause.start(PAUSE_MILLISECONDS);
  }

  timerExpired(): void {
    this.cutter.paused();
  }

  protected abstract deliver(packet: Uint8Array): void;
  protected lostStep?(): void;
}

export function dataPacket(handle: number, fragment: Uint8Array, start = true): Uint8Array {
  const { length } = fragment;
  const flags = (start ? hci.Boundary.controllerStart : hci.Boundary.continuation) << 4;
  return Uint8Array.of(hci.Packet.data, handle, flags, length, length >> 8, ...fragment);
}

/** Makes a packet's length true, and that of an L2CAP frame which it starts. */
export function repairPacket(packet: Uint8Array): Uint8Array {
  const header = hci.headerLength(packet[0]);
  if (header === undefined || packet.length < header) return packet;
  const length = packet.length - header;
  if (packet[0] !== hci.Packet.data) {
    packet[header - 1] = Math.min(length, MAX_PARAMETER_BYTES);
    return packet.subarray(0, header + MAX_PARAMETER_BYTES);
  }
  viewOf(packet).setUint16(header - 2, length, true);
  if (hci.startsFrame(packet, 0) && length >= L2CAP_HEADER_BYTES) {
    viewOf(packet).setUint16(header, length - L2CAP_HEADER_BYTES, true);
  }
  return packet;
}
