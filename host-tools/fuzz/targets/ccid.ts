/** A CCID reader's messages, in the frames of its serial line. */

import type { Board } from "../../../bus/board.ts";
import { OFFERED_SPEED, T1 } from "../../../bus/iso7816/atr.ts";
import { exclusiveOr, MAX_FIELD_SIZE, Request } from "../../../bus/iso7816/block.ts";
import { type Slot, SLOT_CHART } from "../../../bus/iso7816/slot.ts";
import {
  FRAME_START,
  NAK,
  PAUSE_MILLISECONDS,
  SERIAL_CCID_CHART,
  SerialCcidReader,
  type SerialHost,
} from "../../../bus/usb/ccid-serial.ts";
import {
  CCID_CHART,
  CCID_HEADER_BYTES,
  ccidDataLength,
  Command,
  Offset,
} from "../../../bus/usb/ccid.ts";
import { equalBytes, viewOf } from "../../../firmware/codec/bytes.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import type { Case } from "../case.ts";
import type { FuzzTarget, Harness } from "../target.ts";
import {
  block,
  download,
  PING,
  PPS,
  READY,
  repairBlock,
  SECOND,
  SELECT_APPLET,
  SUCCESS,
  TEST_CARD,
  withCheckByte,
} from "./test-card.ts";

const MESSAGE_OFFSET = FRAME_START.length;
const DATA_OFFSET = MESSAGE_OFFSET + CCID_HEADER_BYTES;
const FIRST_REPLY_TYPE = 0x80;

type Message = [type: number, data?: ArrayLike<number>, specific?: number];

/** It opens as libccid does. */
const SESSION: readonly Message[] = [
  [Command.escape, [0x02]],
  [Command.slotStatus],
  [Command.powerOn],
  [Command.transfer, PPS],
  [Command.setParameters, [OFFERED_SPEED, 0x10, 0, 0x45, 0, MAX_FIELD_SIZE, 0], T1],
  [Command.transfer, block(Request.fieldSize, [MAX_FIELD_SIZE])],
  [Command.transfer, block(0, SELECT_APPLET)],
  [Command.transfer, block(SECOND, download(300))],
  [Command.transfer, block(READY)],
  [Command.getParameters],
  [Command.resetParameters],
  [Command.abort],
  [Command.powerOff],
];

export const target: FuzzTarget = {
  ...TEST_CARD,
  charts: [SERIAL_CCID_CHART, CCID_CHART, SLOT_CHART],
  stream: true,
  seeds: (): Case[] => [SESSION.map((message, sequence) => ({ send: frame(message, sequence) }))],
  connect: ({ board, station }, malformed) =>
    new DriverHarness(board, (station.end as CardReader).slot, malformed),
  repair,
};

function frame([type, data = [], specific = 0]: Message, sequence = 0): Uint8Array {
  const bytes = new Uint8Array(DATA_OFFSET + data.length + 1);
  bytes[MESSAGE_OFFSET] = type;
  bytes[MESSAGE_OFFSET + Offset.sequence] = sequence;
  bytes[MESSAGE_OFFSET + Offset.specific] = specific;
  bytes.set(data, DATA_OFFSET);
  return seal(bytes);
}

function seal(bytes: Uint8Array): Uint8Array {
  bytes.set(FRAME_START);
  viewOf(bytes).setUint32(MESSAGE_OFFSET + Offset.length, bytes.length - DATA_OFFSET - 1, true);
  return withCheckByte(bytes, 0);
}

/** It mends only half of the blocks inside, since a damaged one keeps the reader busy. */
function repair(bytes: Uint8Array): Uint8Array {
  if (bytes.length <= DATA_OFFSET) return bytes;
  const data = bytes.subarray(DATA_OFFSET, -1);
  if (bytes[MESSAGE_OFFSET] === Command.transfer && data.length % 2 === 1) {
    data.set(repairBlock(data.slice()).subarray(0, data.length));
  }
  return seal(bytes);
}

class DriverHarness implements Harness, SerialHost {
  private readonly reader: SerialCcidReader;
  /** Commands are known by their slot and sequence number. */
  private readonly waiting: number[] = [];
  private due: number | undefined;
  private data: Uint8Array = new Uint8Array();

  constructor(
    private readonly board: Board,
    slot: Slot,
    private readonly malformed: (what: string) => void,
  ) {
    this.reader = new SerialCcidReader(board, slot, this);
  }

  feed(input: Uint8Array): void {
    this.reader.receive(input, 0, input.length);
  }

  /** Only a command for the card may wait for its reply while another comes. */
  echo(bytes: Uint8Array, length: number): void {
    if (this.due !== undefined) this.malformed("a command is not answered");
    if (length === NAK.length) return;
    const type = bytes[MESSAGE_OFFSET];
    if (type === Command.powerOn || type === Command.transfer) this.waiting.push(nameOf(bytes));
    else this.due = nameOf(bytes);
  }

  reply(bytes: Uint8Array, length: number): void {
    const sound = equalBytes(bytes.subarray(0, MESSAGE_OFFSET), FRAME_START) &&
      bytes[MESSAGE_OFFSET] >= FIRST_REPLY_TYPE &&
      length === DATA_OFFSET + ccidDataLength(bytes, MESSAGE_OFFSET) + 1 &&
      exclusiveOr(bytes, 0, length) === 0;
    if (!sound) this.malformed("a frame is damaged");
    this.data = bytes.slice(DATA_OFFSET, length - 1);
    const index = this.waiting.indexOf(nameOf(bytes));
    if (this.due === nameOf(bytes)) this.due = undefined;
    else if (index >= 0) this.waiting.splice(index, 1);
    else this.malformed("a reply has a slot or a sequence number that no open command has");
  }

  recovers(): boolean {
    this.board.clock.advance(PAUSE_MILLISECONDS);
    this.feed(frame([Command.abort]));
    this.feed(frame([Command.powerOn]));
    this.feed(frame([Command.transfer, block(0, PING)]));
    return equalBytes(this.data, block(0, SUCCESS));
  }
}

function nameOf(frame: Uint8Array): number {
  return viewOf(frame).getUint16(MESSAGE_OFFSET + Offset.slot);
}
