/** H4 from a hostile host, against the controller that we offer it. */

import {
  CENTRAL_CHART,
  CentralController,
  type ControllerListener,
} from "../../../../bus/ble/central-controller.ts";
import { H4_CHART, PAUSE_MILLISECONDS } from "../../../../bus/ble/h4.ts";
import * as hci from "../../../../bus/ble/hci.ts";
import { L2CAP_HEADER_BYTES } from "../../../../bus/ble/l2cap.ts";
import { type Radio, RADIO_CHART } from "../../../../bus/ble/radio.ts";
import { SCANNER_CHART } from "../../../../bus/ble/scanner.ts";
import type { Board } from "../../../../bus/board.ts";
import { equalBytes } from "../../../../firmware/codec/bytes.ts";
import { hex } from "../../../../firmware/codec/hex.ts";
import type { BleEnd } from "../../../links/ble/mod.ts";
import type { Simulation } from "../../../runtime/simulation.ts";
import type { Case } from "../../case.ts";
import { simulateForFuzzing } from "../../subject.ts";
import type { FuzzTarget } from "../../target.ts";
import { loadExercised } from "../commands.ts";
import { APPEARANCE, READ_APPEARANCE, SUBSCRIBE, WRITE_REQUEST } from "./frames.ts";
import { dataPacket, H4Harness, repairPacket } from "./h4.ts";

const HANDLE = 1;
const RESET = hci.encodeCommand(hci.Opcode.reset);
const SCAN = hex("01 0C20 02 01 01");
/** Where an event that answers a command has its opcode. */
const OPCODE_OFFSETS: Readonly<Record<number, number | undefined>> = {
  [hci.Event.commandComplete]: 4,
  [hci.Event.commandStatus]: 5,
};

export async function load(): Promise<FuzzTarget> {
  const { device, exercise } = await loadExercised("ble-wallet");
  return {
    device,
    exercise,
    charts: [H4_CHART, SCANNER_CHART, CENTRAL_CHART, RADIO_CHART],
    stream: true,
    async seeds(): Promise<Case[]> {
      await using simulation = await simulateForFuzzing(device, exercise);
      return [session(radioOf(simulation).advertisement.address).map((send) => ({ send }))];
    },
    connect: (simulation, malformed) =>
      new HostileHost(simulation.board, radioOf(simulation), malformed),
    repair: repairPacket,
  };
}

function radioOf({ station }: Simulation): Radio {
  return (station.end as BleEnd).radio;
}

function connectTo(address: Uint8Array): Uint8Array {
  return hex(`01 0D20 19 6000 6000 00 01 ${address.toHex()} 00 1800 2800 0000 2A00 0000 0000`);
}

function session(address: Uint8Array): Uint8Array[] {
  return [
    RESET,
    // What it supports, and its buffers.
    ...["01 0210 00", "01 0220 00"].map((command) => hex(command)),
    // An active scan, and a connection that is given up.
    hex("01 0B20 07 01 1000 1000 00 00"),
    SCAN,
    connectTo(new Uint8Array(hci.ADDRESS_BYTES)),
    hex("01 0E20 00"),
    connectTo(address),
    hex("01 0C20 02 00 00"),
    // The peer's version and features, and new timing.
    hex("01 1D04 02 0100"),
    hex("01 1620 02 0100"),
    hex("01 1320 0E 0100 1800 2800 0000 2A00 0000 0000"),
    ...[SUBSCRIBE, WRITE_REQUEST].map((frame) => dataPacket(HANDLE, frame)),
    hci.encodeCommand(hci.Opcode.disconnect, [HANDLE, 0, hci.HciStatus.remoteUserEnded]),
  ];
}

class HostileHost extends H4Harness implements ControllerListener {
  private readonly controller: CentralController;
  /** The opcode of the command that awaits its event. */
  private asked: number | undefined;
  /** As far as the events have told. */
  private connected = false;
  private lastData: Uint8Array = new Uint8Array();

  constructor(
    board: Board,
    private readonly radio: Radio,
    private readonly malformed: (what: string) => void,
  ) {
    super(board, hci.Packet.command);
    this.controller = new CentralController(board.observers, radio, this);
  }

  /** An advertising interval passes after each input. */
  override feed(bytes: Uint8Array): void {
    super.feed(bytes);
    this.controller.listen();
  }

  recovers(): boolean {
    this.board.clock.advance(PAUSE_MILLISECONDS);
    this.lastData = new Uint8Array();
    this.feed(RESET);
    this.feed(connectTo(this.radio.advertisement.address));
    this.feed(dataPacket(HANDLE, READ_APPEARANCE));
    return equalBytes(this.lastData.subarray(L2CAP_HEADER_BYTES), APPEARANCE);
  }

  send(bytes: Uint8Array, length: number): void {
    if (!hci.isWholePacket(bytes, 0, length) || bytes[0] === hci.Packet.command) {
      return this.malformed("a packet is neither a whole event nor whole data");
    }
    if (bytes[0] === hci.Packet.event) return this.judgeEvent(bytes);
    if (!this.connected) this.malformed("data comes with no connection");
    this.lastData = bytes.slice(hci.HeaderBytes.data, length);
  }

  protected deliver(packet: Uint8Array): void {
    this.asked = packet[0] === hci.Packet.command ? hci.readUint16(packet, 1) : undefined;
    this.controller.receive(packet);
    if (this.asked !== undefined) this.malformed("a command gets no event");
  }

  private judgeEvent(event: Uint8Array): void {
    const [, code, , kind, status] = event;
    const opcodeOffset = OPCODE_OFFSETS[code];
    if (opcodeOffset !== undefined) {
      const opcode = hci.readUint16(event, opcodeOffset);
      if (opcode !== this.asked) this.malformed("an event answers no command");
      if (opcode === hci.Opcode.reset && event.at(-1) === hci.HciStatus.ok) this.connected = false;
      this.asked = undefined;
    } else if (code === hci.Event.disconnected) {
      if (!this.connected) this.malformed("a connection ends that never began");
      this.connected = false;
    } else if (code === hci.Event.leMeta && kind === hci.LE_CONNECTION_COMPLETE) {
      if (this.connected) this.malformed("a connection begins inside another");
      this.connected = status === hci.HciStatus.ok;
    }
  }
}
