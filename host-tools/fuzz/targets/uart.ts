/** The frames of the SDC's serial line. The device is not activated, so no command costs much. */

import {
  decodeReply,
  encodeRequest,
  FIRST_SEQUENCE,
  NAK,
  type Reply,
  SYN,
} from "../../../devices/sdc/frame.ts";
import { device } from "../../../devices/sdc/mod.ts";
import { Command, ErrorCode } from "../../../devices/sdc/protocol.ts";
import { RECEIVER_CHART } from "../../../devices/sdc/receiver.ts";
import { LINK_CHART } from "../../../devices/sdc/serial-link.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { exercise } from "../../drivers/sdc/exercise.ts";
import type { Case } from "../case.ts";
import type { FuzzTarget } from "../target.ts";
import { JudgingHarness } from "./judging.ts";

/** Long enough for a second SYN. */
const WORK_MILLISECONDS = 600;

export const target: FuzzTarget = {
  device,
  exercise: {
    ...exercise,
    settings: { activated: "false", "work-time": `${WORK_MILLISECONDS}` },
  },
  charts: [RECEIVER_CHART, LINK_CHART],
  stream: true,
  seeds: () => [session()],
  connect: ({ board }, malformed) => new TillHarness(board, malformed),
  repair: exercise.repair,
};

function session(): Case {
  const receipt = request(2, Command.receiptData, "NSAAA01000001,100600570,05/01/2026 09:00:00,1");
  return [
    { send: request(0, Command.identity) },
    { send: request(1, Command.dateAndTime) },
    { send: request(1, Command.dateAndTime) },
    { send: receipt },
    { send: receipt },
    { wait: WORK_MILLISECONDS },
    { send: request(3, Command.signature, "1") },
    { send: request(4, Command.journalLine, `B${"-".repeat(200)}`) },
    { send: request(5, Command.counters, "1") },
  ];
}

function request(index: number, command: number, data = ""): Uint8Array {
  return encodeRequest({ sequence: FIRST_SEQUENCE + index, command, data });
}

class TillHarness extends JudgingHarness {
  private reply: Reply | undefined;

  /** The first of two requests may bear the last SEQ, and so get the last reply. */
  recovers(): boolean {
    this.board.clock.advance(WORK_MILLISECONDS);
    this.feed(request(0, Command.identity));
    this.reply = undefined;
    return this.identifies(1);
  }

  protected judge(frame: Uint8Array): string | undefined {
    if (frame.length === 1 && (frame[0] === NAK || frame[0] === SYN)) return undefined;
    const reply = decodeReply(frame);
    if (reply instanceof Malformed) return reply.reason;
    this.reply = reply;
    return undefined;
  }

  private identifies(index: number): boolean {
    this.feed(request(index, Command.identity));
    const { sequence, command, error } = this.reply ?? {};
    return sequence === FIRST_SEQUENCE + index && command === Command.identity &&
      error === ErrorCode.none;
  }
}
