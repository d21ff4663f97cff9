/** The till's half of the link: frame numbers, the time-out, NAK and SYN (19.5 and 19.8). */

import {
  decodeReply,
  encodeRequest,
  FIRST_SEQUENCE,
  LAST_SEQUENCE,
  MAX_FRAME_BYTES,
  MAX_REQUEST_DATA,
  NAK,
  PREAMBLE,
  type Reply,
  type Request,
  splitTraffic,
  SYN,
} from "../../../devices/sdc/frame.ts";
import { Command } from "../../../devices/sdc/protocol.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import type { Port } from "../driver.ts";

export const TIMEOUT_MILLISECONDS = 1000;
/** The specification says "several". */
export const MAX_ATTEMPTS = 4;
/** Five minutes of SYNs. Without a limit, a device that hangs would hang the till as well. */
const MAX_SYNS = 600;
/** The same goes for one that babbles. */
const MAX_BYTES_BEFORE_REPLY = 8 * MAX_FRAME_BYTES;

/** Carries one command at a time. */
export class Line {
  private sequence = LAST_SEQUENCE;
  /** Whether the last SEQ that the device saw is known to be `sequence`. */
  private inStep = false;

  constructor(private readonly port: Port) {}

  /** Throws a `Failure` when no reply comes, and the command may then have run or not. */
  async exchange(command: number, data = ""): Promise<Reply> {
    checkData(data);
    // The device may remember any SEQ from an earlier till, and would not run a command that bore
    // it. So the first command is one whose answer does not matter.
    if (!this.inStep) await this.transmit(Command.identity, "");
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const reply = await this.transmit(command, data);
      // Otherwise another till has just used this SEQ, and the device repeated its reply.
      if (reply.command === command) return reply;
    }
    throw new Failure("the SDC keeps answering another command than the one it was sent");
  }

  private async transmit(command: number, data: string): Promise<Reply> {
    this.sequence = this.sequence === LAST_SEQUENCE ? FIRST_SEQUENCE : this.sequence + 1;
    this.inStep = false;
    const request = { sequence: this.sequence, command, data };
    for (let attempt = 1;; attempt++) {
      await this.port.write(encodeRequest(request));
      const outcome = await this.awaitReply(request);
      if (!(outcome instanceof Malformed)) {
        this.inStep = true;
        return outcome;
      }
      if (attempt === MAX_ATTEMPTS) {
        throw new Failure(`the SDC is disconnected or faulty: ${outcome.reason}, ${attempt} times`);
      }
    }
  }

  /** Gives the reply, or the reason to send the request again. */
  private async awaitReply({ sequence }: Request): Promise<Reply | Malformed> {
    let syns = 0;
    let unfinished: Uint8Array = new Uint8Array();
    for (let received = 0; received - syns < MAX_BYTES_BEFORE_REPLY;) {
      const bytes = await this.port.read(TIMEOUT_MILLISECONDS);
      if (bytes === undefined) return new Malformed(`no reply in ${TIMEOUT_MILLISECONDS} ms`);
      received += bytes.length;
      const { pieces, rest } = splitTraffic(concatenate([unfinished, bytes]));
      unfinished = rest;
      // A late reply to an earlier frame, or a damaged one, counts as noise.
      const reply = pieces.map(decodeReply).find((piece) =>
        !(piece instanceof Malformed) && piece.sequence === sequence
      );
      if (reply) return reply;
      if (pieces.some(([first]) => first === NAK)) return new Malformed("it answered NAK");
      syns += pieces.filter(([first]) => first === SYN).length;
      if (syns > MAX_SYNS) throw new Failure(`the SDC is still busy after ${MAX_SYNS} SYNs`);
    }
    return new Malformed("it sent noise instead of a reply");
  }
}

/** Whether these bytes end with a NAK or a whole frame. After a SYN there is more to come. */
export function replyComplete(bytes: Uint8Array): boolean {
  const { pieces, rest } = splitTraffic(bytes);
  const first = pieces.at(-1)?.[0];
  return rest.length === 0 && (first === NAK || first === PREAMBLE);
}

/** The data is not repeated whole, because it may be a key. */
function checkData(data: string): void {
  const [foreign] = /[^ -\x7f]/u.exec(data) ?? [];
  if (foreign) throw new UsageError(`a frame carries printable ASCII only, not ${quote(foreign)}`);
  if (data.length > MAX_REQUEST_DATA) {
    throw new UsageError(`a frame carries ${MAX_REQUEST_DATA} characters, not ${data.length}`);
  }
}
