/** How each link carries a whole command to its device, so that the framing is never in the way. */

import { Att, MAX_MTU, MAX_VALUE_BYTES } from "../../../bus/ble/att.ts";
import { Handle } from "../../../bus/ble/gatt.ts";
import { Channel, encodeFrame } from "../../../bus/ble/l2cap.ts";
import { PERIPHERAL_CHARTS } from "../../../bus/ble/peripheral.ts";
import type { Central, Radio } from "../../../bus/ble/radio.ts";
import type { Board } from "../../../bus/board.ts";
import {
  type ReaderListener,
  ReaderProtocol,
  type Result,
} from "../../../bus/iso7816/reader-protocol.ts";
import { CARD_CHARTS } from "../../../bus/iso7816/smart-card.ts";
import type { Slot } from "../../../bus/iso7816/slot.ts";
import { Assembler } from "../../../bus/usb/hid/connector.ts";
import * as hid from "../../../bus/usb/hid/packet.ts";
import { HID_TRANSPORT_CHART } from "../../../bus/usb/hid/transport.ts";
import {
  CommandApdu,
  encodeCommand,
  HEADER_BYTES,
  MAX_COMMAND_BYTES,
  MAX_DATA,
} from "../../../firmware/card/apdu.ts";
import type { Chart } from "../../../firmware/machine.ts";
import type { BleEnd } from "../../links/ble/mod.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import type { Case } from "../case.ts";
import type { recordWrites } from "../recording.ts";
import type { FuzzTarget, Harness } from "../target.ts";
import { HTTP_CARRIER } from "./http.ts";
import { SOCKET_CARRIER } from "./socket.ts";
import { WireHarness } from "./wire.ts";

export interface Carrier
  extends Pick<FuzzTarget, "connect" | "repair" | "tamper" | "interruptions"> {
  /** The link's own machines, which have targets of their own. */
  readonly charts: readonly Chart[];
  /** Turns what a driver writes into whole commands, where those differ. */
  commandsOf?(writes: Case): Case;
  /** Makes a case of a tour, where one port's writes are not the whole of it. */
  readonly record?: typeof recordWrites;
  /** Fits a driver's `repair` to inputs that hold more than the driver wrote. */
  adaptRepair?(repair: Repair): Repair;
}

type Repair = (input: Uint8Array) => Uint8Array;

export const PLAIN_CARRIER: Carrier = {
  charts: [],
  connect: ({ board }) => new WireHarness(board),
};

export const CARRIERS: Readonly<Record<string, Carrier | undefined>> = {
  http: HTTP_CARRIER,
  socket: SOCKET_CARRIER,
  iso7816: {
    charts: CARD_CHARTS,
    connect: ({ board, station }, malformed) =>
      new ApduHarness(board, (station.end as CardReader).slot, malformed),
    repair: repairApdu,
  },
  hid: {
    charts: [HID_TRANSPORT_CHART],
    connect: ({ board }) => new HidMessageHarness(board),
    commandsOf: assembleMessages,
  },
  ble: {
    charts: PERIPHERAL_CHARTS,
    connect: ({ station }) => new GattHarness((station.end as BleEnd).radio),
  },
};

export class ApduHarness implements Harness, ReaderListener {
  protected readonly protocol: ReaderProtocol;
  protected result: Result | undefined;

  constructor(
    protected readonly board: Board,
    slot: Slot,
    protected readonly malformed: (what: string) => void,
  ) {
    this.protocol = new ReaderProtocol(board.observers, slot, this);
  }

  feed(apdu: Uint8Array): void {
    const { protocol } = this;
    if (!protocol.ready) this.complete(() => protocol.reset("cold"));
    this.complete(() => protocol.transmit(apdu, 0, Math.min(apdu.length, MAX_COMMAND_BYTES)));
    if (this.result === "done" && protocol.response.length < 2) {
      this.malformed("a response has no status");
    }
  }

  finished(result: Result): void {
    this.result = result;
  }

  private complete(start: () => void): void {
    const { clock } = this.board;
    this.result = undefined;
    start();
    while (this.result === undefined) clock.advanceTo(clock.nextTimer()!.deadline);
  }
}

/** Makes Lc say how much data there is. */
export function repairApdu(apdu: Uint8Array): Uint8Array {
  const command = new CommandApdu();
  if (apdu.length < HEADER_BYTES || command.parse(apdu, apdu.length)) return apdu;
  const { cla, ins, p1, p2, extended } = command;
  return encodeCommand({ cla, ins, p1, p2, extended, data: command.data().subarray(0, MAX_DATA) });
}

class HidMessageHarness extends WireHarness {
  private channel: number | undefined;

  override feed(message: Uint8Array): void {
    if (this.channel === undefined) this.shakeHands(hid.BROADCAST);
    this.send(
      this.channel ?? hid.BROADCAST,
      hid.HidCommand.message,
      message.subarray(0, hid.MAX_MESSAGE_BYTES),
    );
  }

  override receive(_connector: number, bytes: Uint8Array, offset: number): void {
    const type = bytes[offset + hid.TYPE_OFFSET];
    const data = offset + hid.INITIAL_HEADER_BYTES;
    if (type === hid.HidCommand.handshake) {
      this.channel = hid.readChannel(bytes, data + hid.NONCE_BYTES);
    }
    // The device has restarted by itself.
    if (type === hid.HidCommand.error && bytes[data] === hid.HidError.invalidChannel) {
      this.restarted();
    }
  }

  restarted(): void {
    this.channel = undefined;
  }

  /** A handshake on our own channel is how a host gives up a command that waits for a person. */
  override withdraw(): void {
    if (this.channel !== undefined) this.shakeHands(this.channel);
    super.withdraw();
  }

  private shakeHands(channel: number): void {
    this.send(channel, hid.HidCommand.handshake, new Uint8Array(hid.NONCE_BYTES));
  }

  private send(channel: number, command: number, data: Uint8Array): void {
    for (const report of hid.encodeReports(channel, command, data)) super.feed(report);
  }
}

function assembleMessages(writes: Case): Case {
  const assembler = new Assembler();
  return writes.flatMap((action): Case => {
    if (!("send" in action)) return [action];
    const message = assembler.take(action.send);
    return message?.command === hid.HidCommand.message ? [{ send: message.data }] : [];
  });
}

class GattHarness implements Harness, Central {
  constructor(private readonly radio: Radio) {}

  feed(value: Uint8Array): void {
    if (this.radio.connect(this)) {
      this.send(Att.exchangeMtu, MAX_MTU, new Uint8Array());
      this.send(Att.write, Handle.subscription, Uint8Array.of(1, 0));
    }
    this.send(Att.write, Handle.write, value.subarray(0, MAX_VALUE_BYTES));
  }

  withdraw(): void {
    this.radio.disconnect(this);
  }

  received(): void {}

  disconnected(): void {}

  private send(opcode: number, parameter: number, value: Uint8Array): void {
    const frame = encodeFrame(
      Channel.attributes,
      Uint8Array.of(opcode, parameter, parameter >> 8, ...value),
    );
    this.radio.send(true, frame, 0, frame.length);
  }
}
