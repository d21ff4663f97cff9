/**
 * The reader's end of T=1, against a hostile card. The real card hears the reader but is not heard,
 * and a trace shows what was said in its place as faults. An input's first byte is a `Move`.
 */

import type { Board } from "../../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { atrLength, contactAtr, PPS_START } from "../../../bus/iso7816/atr.ts";
import { Block, MAX_FIELD_SIZE, Request, RESPONSE } from "../../../bus/iso7816/block.ts";
import {
  READER_PROTOCOL_CHART,
  type ReaderListener,
  ReaderProtocol,
} from "../../../bus/iso7816/reader-protocol.ts";
import { READER_RECEIVER_CHART } from "../../../bus/iso7816/receiver.ts";
import { type Slot, SLOT_CHART } from "../../../bus/iso7816/slot.ts";
import type { Direction } from "../../../bus/wire.ts";
import { MAX_COMMAND_BYTES } from "../../../firmware/card/apdu.ts";
import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import type { Action, Case } from "../case.ts";
import type { FuzzTarget, Harness } from "../target.ts";
import {
  block,
  flawInBlock,
  MORE,
  PING,
  PPS,
  READY,
  READY_SECOND,
  repairBlock,
  SECOND,
  SUCCESS,
  TEST_CARD,
  upload,
  withCheckByte,
} from "./test-card.ts";

/** The first three are the card's, and differ only in how they are repaired. */
const Move = { atr: 0, lrcBlock: 1, crcBlock: 2, reset: 3, transmit: 4, abort: 5 } as const;

/** More than the retries, resynchronisations and resets of any one command add up to. */
const MAX_TIME_OUTS = 32;
const BLOCK_WAIT_MILLISECONDS = 1500;

export const target: FuzzTarget = {
  ...TEST_CARD,
  charts: [READER_RECEIVER_CHART, SLOT_CHART, READER_PROTOCOL_CHART],
  seeds: () => [session(false), session(true)],
  connect: ({ board, station }, malformed) =>
    new CardHarness(board, (station.end as CardReader).slot, malformed),
  repair,
  payloadOffset: () => 1,
};

function session(usesCrc: boolean): Case {
  const card = (pcb: number, field?: ArrayLike<number>): Action =>
    move(usesCrc ? Move.crcBlock : Move.lrcBlock, block(pcb, field, usesCrc));
  const sized = card(Request.fieldSize | RESPONSE, [MAX_FIELD_SIZE]);
  const resynchronised = [card(Request.resynchronise | RESPONSE), sized];
  const atr = contactAtr(Uint8Array.of(0x80), usesCrc);
  const opening = [move(Move.reset), move(Move.atr, atr), move(Move.lrcBlock, PPS), sized];
  const [ping, long] = [move(Move.transmit, PING), move(Move.transmit, upload(20))];
  return [
    ...opening,
    ...[ping, card(Request.time, [2]), card(Request.fieldSize, [16]), card(0, SUCCESS)],
    ...[long, card(READY_SECOND), card(READY), card(SECOND | MORE, [1, 2]), card(0, SUCCESS)],
    ...[long, move(Move.abort), card(READY), card(Request.abort | RESPONSE)],
    ...[ping, card(SECOND | MORE, [1]), card(Request.abort), card(READY), ...resynchronised],
    ...[ping, { wait: 3 * BLOCK_WAIT_MILLISECONDS }, ...resynchronised],
    ...opening,
  ];
}

function move(kind: number, bytes: Uint8Array = new Uint8Array()): { send: Uint8Array } {
  return { send: concatenate([Uint8Array.of(kind), bytes]) };
}

function repair(input: Uint8Array): Uint8Array {
  const [kind, bytes] = [input[0], input.subarray(1)];
  if (kind > Move.crcBlock) return input;
  if (kind !== Move.atr) return move(kind, repairBlock(bytes, kind === Move.crcBlock)).send;
  const atr = new Uint8Array(atrLength(bytes, bytes.length));
  atr.set(bytes.subarray(0, atr.length));
  return move(kind, withCheckByte(atr, 1)).send;
}

class CardHarness implements Harness, ReaderListener {
  private readonly protocol: ReaderProtocol;
  private readonly heard = new Block();
  private busy = false;

  constructor(
    private readonly board: Board,
    private readonly slot: Slot,
    private readonly malformed: (what: string) => void,
  ) {
    this.protocol = new ReaderProtocol(board.observers, slot, this);
    board.wire.interference = (direction, _connector, frame) => this.overhear(direction, frame);
  }

  feed(input: Uint8Array): void {
    const [kind, bytes] = [input[0], input.subarray(1, 1 + MAX_COMMAND_BYTES)];
    if (kind === Move.reset) this.reset();
    else if (kind === Move.transmit) this.transmit(bytes);
    else if (kind === Move.abort) this.protocol.abort();
    else {
      this.board.observers.fault(`the reader hears ${bytes.toHex()} in the card's place`);
      this.board.wire.inject("out", MAIN_CONNECTOR, bytes);
    }
  }

  finished(): void {
    if (!this.busy) this.malformed("the reader reports a result that nobody waits for");
    this.busy = false;
  }

  /** The reader must give up on a card that falls silent, and then get on with an honest one. */
  recovers(): boolean {
    const { clock, wire } = this.board;
    for (let left = MAX_TIME_OUTS; left > 0 && this.busy; left--) {
      clock.advanceTo(clock.nextTimer()?.deadline ?? clock.now);
    }
    if (this.busy) return false;
    wire.interference = undefined;
    this.reset();
    if (!this.protocol.ready) return false;
    this.transmit(PING);
    return !this.busy && equalBytes(this.protocol.response.toBytes(), SUCCESS);
  }

  private reset(): void {
    if (this.busy) return;
    this.busy = true;
    this.protocol.reset("warm");
  }

  private transmit(apdu: Uint8Array): void {
    if (!this.protocol.ready) return this.reset();
    this.busy = true;
    this.protocol.transmit(apdu, 0, apdu.length);
  }

  private overhear(direction: Direction, frame: Uint8Array): boolean {
    if (direction === "out") return false;
    if (frame[0] === PPS_START) return true;
    this.heard.usesCrc = this.slot.parameters.usesCrc;
    const flaw = flawInBlock(frame, this.heard, MAX_FIELD_SIZE);
    if (flaw !== undefined) this.malformed(`from the reader, ${flaw}`);
    return true;
  }
}
