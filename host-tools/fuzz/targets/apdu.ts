/** What all cards share above T=1: the seven cases, selection, chaining and GET RESPONSE. */

import type { Board } from "../../../bus/board.ts";
import type { Input } from "../../../bus/input.ts";
import type { Slot } from "../../../bus/iso7816/slot.ts";
import { AID, Instruction } from "../../../devices/apdu-test/applet.ts";
import {
  CHAINING,
  type Command,
  encodeCommand,
  EXTENDED_MAXIMUM,
  GET_RESPONSE,
  HEADER_BYTES,
  SELECT,
  SELECT_BY_NAME,
  SHORT_MAXIMUM,
  STATUS_BYTES,
} from "../../../firmware/card/apdu.ts";
import { DISPATCHER_CHART } from "../../../firmware/card/dispatcher.ts";
import { Status } from "../../../firmware/card/status.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import type { FuzzTarget } from "../target.ts";
import { ApduHarness, repairApdu } from "./carriers.ts";
import { TEST_CARD } from "./test-card.ts";

const data = new Uint8Array(8);
const select = { ins: SELECT, p1: SELECT_BY_NAME, data: AID };
const CASES: readonly Command[] = [
  { ins: Instruction.case1 },
  { ins: Instruction.case2, p2: 16, expectedLength: 16 },
  { ins: Instruction.case3, data },
  { ins: Instruction.case4, p2: 16, data, expectedLength: SHORT_MAXIMUM },
];
const SESSION: readonly Command[] = [
  { ...select, expectedLength: 4 },
  { ins: GET_RESPONSE, expectedLength: 4 },
  { ins: GET_RESPONSE },
  ...CASES,
  { cla: CHAINING, ins: Instruction.case3, data },
  { ins: Instruction.case3, data },
  ...CASES.slice(1).map((command) => ({ ...command, extended: true })),
  { ...select, cla: CHAINING, data: AID.subarray(0, 3) },
  { ...select, data: AID.subarray(3) },
];

export const target: FuzzTarget = {
  ...TEST_CARD,
  charts: [DISPATCHER_CHART],
  seeds: () => [SESSION.map((command) => ({ send: encodeCommand(command) }))],
  connect: ({ board, station }, malformed) =>
    new CaseHarness(board, (station.end as CardReader).slot, malformed),
  repair: repairApdu,
};

class CaseHarness extends ApduHarness {
  /** How many bytes the last status said were waiting. */
  private promised = 0;
  private wasReset = false;

  constructor(board: Board, private readonly slot: Slot, malformed: (what: string) => void) {
    super(board, slot, malformed);
    board.observers.add(this);
  }

  /** A reset or a power cut frees the card from its promise. */
  handled(input: Input): void {
    this.promised = 0;
    this.wasReset = "signal" in input;
  }

  override feed(apdu: Uint8Array): void {
    // With T=1 out of step, the card might get only the end of the command that is judged.
    if (this.wasReset) this.slot.deactivate();
    super.feed(apdu);
    const { bytes, length } = this.protocol.response;
    const count = length - STATUS_BYTES;
    if (this.result !== "done" || count < 0) return;
    const status = bytes[count] << 8 | bytes[count + 1];
    const flaw = this.judge(apdu, count, status);
    if (flaw !== undefined) this.malformed(flaw);
    // The data still waits after a GET RESPONSE with the wrong P1 or P2.
    if (apdu[1] === GET_RESPONSE && status === Status.incorrectParameters && count === 0) return;
    this.promised = (status & 0xff00) === Status.moreData ? status & 0xff || SHORT_MAXIMUM : 0;
  }

  private judge(apdu: Uint8Array, count: number, status: number): string | undefined {
    const allowed = allowedLength(apdu);
    if (allowed === undefined) {
      const refused = count === 0 && (status === Status.wrongLength || status === Status.wrongData);
      return refused ? undefined : "an APDU that fits no case is not refused";
    }
    if (count > allowed) return "a response has more data than Le allows";
    if (apdu[1] !== GET_RESPONSE || apdu[2] !== 0 || apdu[3] !== 0) return undefined;
    if (this.promised === 0 && count > 0) return "GET RESPONSE gives data that was not announced";
    return count < Math.min(this.promised, allowed) ? "GET RESPONSE keeps data back" : undefined;
  }
}

/**
 * The most data that a response may have, or undefined if the APDU fits no case. This is table 13
 * of ISO/IEC 7816-3, apart from the card's parser so that it can judge it.
 */
function allowedLength(apdu: Uint8Array): number | undefined {
  const body = apdu.length - HEADER_BYTES;
  const first = apdu[HEADER_BYTES];
  const wordAt = (at: number): number => apdu[at] << 8 | apdu[at + 1];
  if (body <= 0) return body === 0 ? SHORT_MAXIMUM : undefined;
  if (body === 1 || first > 0 && body === first + 2) return apdu.at(-1) || SHORT_MAXIMUM;
  if (first > 0) return body === first + 1 ? SHORT_MAXIMUM : undefined;
  const declared = wordAt(HEADER_BYTES + 1);
  if (body === 3 || declared > 0 && body === declared + 5) {
    return wordAt(apdu.length - 2) || EXTENDED_MAXIMUM;
  }
  return declared > 0 && body === declared + 3 ? EXTENDED_MAXIMUM : undefined;
}
