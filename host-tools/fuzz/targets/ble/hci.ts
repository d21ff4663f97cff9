/** H4 from a hostile controller, against the host in a peripheral. */

import { H4_CHART } from "../../../../bus/ble/h4.ts";
import * as hci from "../../../../bus/ble/hci.ts";
import { HOST_CHART } from "../../../../bus/ble/host.ts";
import type { Reassembler } from "../../../../bus/ble/l2cap.ts";
import type { Radio } from "../../../../bus/ble/radio.ts";
import type { Board } from "../../../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../../../bus/device.ts";
import type { FrameSink } from "../../../../bus/frame-queue.ts";
import type { BleEnd } from "../../../links/ble/mod.ts";
import type { Case } from "../../case.ts";
import type { FuzzTarget } from "../../target.ts";
import { loadExercised } from "../commands.ts";
import { strictReassembler } from "./central.ts";
import { READ_APPEARANCE, SUBSCRIBE, WRITE_REQUEST } from "./frames.ts";
import { dataPacket, H4Harness, repairPacket } from "./h4.ts";

const HANDLE = 0x2a;
const { Opcode } = hci;

export async function load(): Promise<FuzzTarget> {
  return {
    ...await loadExercised("ble-wallet"),
    charts: [H4_CHART, HOST_CHART],
    stream: true,
    // A controller with buffers for LE, and one that lends two tiny ones.
    seeds: () => [
      session(done(Opcode.leReadBufferSize, hci.MAX_FRAGMENT_BYTES, 0, 4)),
      session(done(Opcode.leReadBufferSize, 0, 0, 0), done(Opcode.readBufferSize, 9, 0, 0, 2, 0)),
    ],
    connect: ({ board, station }, malformed) =>
      new HostileController(board, (station.end as BleEnd).radio, malformed),
    repair: repairPacket,
  };
}

function done(opcode: number, ...results: number[]): Uint8Array {
  return hci.commandComplete(opcode, hci.HciStatus.ok, ...results);
}

function session(...buffers: Uint8Array[]): Case {
  const completed = hci.packetCompleted(HANDLE);
  return [
    ...[Opcode.reset, Opcode.setEventMask, Opcode.leSetEventMask].map((opcode) => done(opcode)),
    ...buffers,
    done(Opcode.leSetRandomAddress),
    done(Opcode.leSetAdvertisingParameters),
    done(Opcode.leSetAdvertisingData),
    done(Opcode.leSetScanResponse),
    done(Opcode.leSetAdvertisingEnable),
    hci.connectionComplete(HANDLE, true, new Uint8Array(hci.ADDRESS_BYTES)),
    ...[SUBSCRIBE, WRITE_REQUEST].flatMap((frame) => [dataPacket(HANDLE, frame), completed]),
    dataPacket(HANDLE, READ_APPEARANCE.subarray(0, 3)),
    completed,
    dataPacket(HANDLE, READ_APPEARANCE.subarray(3), false),
    completed,
    hci.disconnected(HANDLE, hci.HciStatus.remoteUserEnded),
    hci.commandStatus(Opcode.leSetAdvertisingEnable, hci.HciStatus.unknownCommand),
    hci.HARDWARE_ERROR,
  ].map((send) => ({ send }));
}

class HostileController extends H4Harness implements FrameSink {
  private readonly frames: Reassembler;
  /** Whether a connection was announced since the last command, which only follows its end. */
  private announced = false;

  constructor(
    board: Board,
    private readonly radio: Radio,
    private readonly malformed: (what: string) => void,
  ) {
    super(board, hci.Packet.event);
    this.frames = strictReassembler({ frameArrived() {} }, malformed);
    radio.handOver(this);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (!hci.isWholePacket(bytes, offset, length) || bytes[offset] === hci.Packet.event) {
      return this.malformed("a packet is neither a whole command nor whole data");
    }
    if (bytes[offset] === hci.Packet.command) {
      this.announced = false;
      return this.frames.clear();
    }
    const size = length - hci.HeaderBytes.data;
    if (!this.announced) this.malformed("data is sent with no connection");
    if (size === 0 || size > hci.MAX_FRAGMENT_BYTES) this.malformed(`a fragment has ${size} bytes`);
    this.frames.take(hci.startsFrame(bytes, offset), bytes, offset + hci.HeaderBytes.data, size);
  }

  /** As when an outside controller goes away. */
  withdraw(): void {
    this.timerExpired();
    this.radio.handOver(this.radio);
  }

  protected deliver(packet: Uint8Array): void {
    const [type, code, , kind] = packet;
    this.announced ||= type === hci.Packet.event && code === hci.Event.leMeta &&
      kind === hci.LE_CONNECTION_COMPLETE;
    this.board.wire.send(MAIN_CONNECTOR, packet);
  }

  protected override lostStep(): void {
    this.deliver(hci.HARDWARE_ERROR);
  }
}
