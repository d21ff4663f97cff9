/** The card's end of T=1, against a hostile reader. */

import type { Board } from "../../../bus/board.ts";
import { atrHolds, atrLength, PPS_START, ppsLength } from "../../../bus/iso7816/atr.ts";
import {
  Block,
  DEFAULT_FIELD_SIZE,
  exclusiveOr,
  MAX_FIELD_SIZE,
  Request,
  RESPONSE,
} from "../../../bus/iso7816/block.ts";
import { CARD_PROTOCOL_CHART } from "../../../bus/iso7816/card-protocol.ts";
import { CARD_RECEIVER_CHART } from "../../../bus/iso7816/receiver.ts";
import { WARM_RESET } from "../../../bus/iso7816/smart-card.ts";
import type { Input } from "../../../bus/input.ts";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import type { Case } from "../case.ts";
import type { FuzzTarget } from "../target.ts";
import { JudgingHarness } from "./judging.ts";
import {
  block,
  download,
  flawInBlock,
  MORE,
  PING,
  PPS,
  READY,
  READY_SECOND,
  repairBlock,
  SECOND,
  SELECT_APPLET,
  SUCCESS,
  TEST_CARD,
  upload,
} from "./test-card.ts";

/** Over half a block waiting time, so that the card has to ask for more, once. */
const WORK_MILLISECONDS = 1000;
const WORK: Case = [
  { wait: WORK_MILLISECONDS },
  { send: block(Request.time | RESPONSE, [1]) },
  { wait: WORK_MILLISECONDS },
];

export const target: FuzzTarget = {
  device: TEST_CARD.device,
  exercise: { ...TEST_CARD.exercise, settings: { "work-time": `${WORK_MILLISECONDS}` } },
  charts: [CARD_RECEIVER_CHART, CARD_PROTOCOL_CHART],
  stream: true,
  seeds: () => [session()],
  connect: ({ board }, malformed) => new ReaderHarness(board, malformed),
  repair: repairBlock,
};

function session(): Case {
  const long = upload(40);
  const send = (...blocks: Uint8Array[]): Case => blocks.map((send) => ({ send }));
  return [
    ...send(PPS, block(Request.fieldSize, [64]), block(0, SELECT_APPLET)),
    ...WORK,
    ...send(block(SECOND | MORE, long.subarray(0, 32)), block(0, long.subarray(32))),
    ...WORK,
    ...send(block(SECOND, download(150))),
    ...WORK,
    ...send(block(READY_SECOND), block(READY_SECOND), block(READY)),
    ...send(block(MORE, PING), block(Request.abort), block(Request.resynchronise)),
    { signal: WARM_RESET, text: "" },
    ...send(block(0, PING)),
    ...WORK,
  ];
}

/** Follows the card's own blocks to know how long its next may be. */
class ReaderHarness extends JudgingHarness {
  private readonly reply = new Block();
  private atrDue = false;
  private fieldSize = DEFAULT_FIELD_SIZE;
  private nextSequence = 0;

  constructor(board: Board, malformed: (what: string) => void) {
    super(board, malformed);
    board.observers.add(this);
  }

  handled(input: Input): void {
    this.atrDue = "power" in input || "signal" in input;
  }

  /** The first command may be taken for the end of a chain. */
  recovers(): boolean {
    const { reply } = this;
    this.board.clock.advance(WORK_MILLISECONDS);
    this.feed(block(Request.resynchronise));
    for (const pcb of [0, SECOND]) {
      this.feed(block(pcb, PING));
      this.board.clock.advance(WORK_MILLISECONDS);
      this.feed(block(Request.time | RESPONSE, [1]));
      this.board.clock.advance(WORK_MILLISECONDS);
    }
    return equalBytes(reply.toBytes(), block(SECOND, SUCCESS));
  }

  protected judge(frame: Uint8Array): string | undefined {
    if (this.atrDue) return this.judgeAtr(frame);
    if (frame[0] !== PPS_START) {
      return flawInBlock(frame, this.reply, MAX_FIELD_SIZE) ?? this.follow();
    }
    const sound = frame.length === ppsLength(frame) && exclusiveOr(frame, 0, frame.length) === 0;
    return sound ? undefined : "a PPS is damaged";
  }

  private judgeAtr(frame: Uint8Array): string | undefined {
    this.atrDue = false;
    this.startAfresh();
    const sound = frame.length === atrLength(frame, frame.length) && atrHolds(frame, frame.length);
    return sound ? undefined : "a reset is not answered with an ATR";
  }

  /** An I-block that is sent again keeps the size that it had. */
  private follow(): string | undefined {
    const { kind, pcb, value, sequence, fieldLength } = this.reply;
    if (pcb === (Request.fieldSize | RESPONSE)) this.fieldSize = value;
    if (pcb === (Request.resynchronise | RESPONSE)) this.startAfresh();
    if (kind !== "I" || sequence !== this.nextSequence) return undefined;
    this.nextSequence ^= 1;
    return fieldLength > this.fieldSize ? "an I-block is longer than IFSD" : undefined;
  }

  private startAfresh(): void {
    this.fieldSize = DEFAULT_FIELD_SIZE;
    this.nextSequence = 0;
  }
}
