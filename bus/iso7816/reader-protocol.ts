import { FixedBuffer } from "../../firmware/buffers.ts";
import { MAX_COMMAND_BYTES, MAX_RESPONSE_BYTES } from "../../firmware/card/apdu.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { encodePps, PPS_START } from "./atr.ts";
import { Block, Complaint, MAX_FIELD_SIZE, PROLOGUE_BYTES, Request, RESPONSE } from "./block.ts";
import type { Outcome, ResetKind, Slot, SlotUser } from "./slot.ts";

export const READER_PROTOCOL_CHART = defineChart("reader T=1", {
  unready: ["resetting"],
  resetting: ["selecting", "unready"],
  /** The PPS is out. */
  selecting: ["sizing", "resetting", "unready"],
  /** S(IFS) is out. */
  sizing: ["idle", "resetting", "unready"],
  idle: ["sending", "resetting"],
  sending: ["idle", "receiving", "aborting", "yielding", "resynchronising", "unready"],
  receiving: ["idle", "aborting", "yielding", "resynchronising", "unready"],
  aborting: ["idle", "resynchronising", "unready"],
  /** It has agreed to the card's abort. */
  yielding: ["resynchronising", "unready"],
  resynchronising: ["sizing", "unready"],
});

/** Rules 6.4 and 7.4: how often one step is tried before a stronger remedy. */
const MAX_ATTEMPTS = 3;
/** Node addresses are not used. */
const ADDRESS = 0;

/**
 * `lost` is a command that may or may not have run, on a link that works again. After `mute` or
 * `gone` the card needs a reset.
 */
export type Result = "done" | "lost" | "aborted" | "mute" | "gone";

export interface ReaderListener {
  /** Ends a `reset` or a `transmit`, perhaps before that call has returned. */
  finished(result: Result): void;
}

/** The reader's end of T=1. Rule numbers are those of ISO/IEC 7816-3, 11.6. */
export class ReaderProtocol extends Machine<StateOf<typeof READER_PROTOCOL_CHART>>
  implements SlotUser {
  readonly response = new FixedBuffer(MAX_RESPONSE_BYTES);
  private readonly command = new FixedBuffer(MAX_COMMAND_BYTES);
  private readonly outgoing = new Block();
  /** Where the I-block that is out starts in the command, and how much it may carry. */
  private commandOffset = 0;
  private pieceSize = 0;
  private cardFieldSize = 0;
  /** N(S) of the I-block that is out or next to go, and of the next one due from the card. */
  private sendSequence = 0;
  private receiveSequence = 0;
  private attempts = 0;
  private resets = 0;
  private abortWanted = false;
  /** What to report once the link is up again. */
  private verdict: Result = "done";

  constructor(
    probe: Probe,
    private readonly slot: Slot,
    private readonly listener: ReaderListener,
  ) {
    super(READER_PROTOCOL_CHART, probe);
  }

  /** Whether `transmit` may be called. Otherwise, unless it is busy, it needs a `reset`. */
  get ready(): boolean {
    return this.state === "idle" && this.slot.isActiveFor(this);
  }

  /** Resets the card, then selects T=1 and the largest blocks. */
  reset(kind: ResetKind): void {
    this.verdict = "done";
    this.resets = 1;
    this.enter("resetting");
    this.slot.reset(kind, this);
  }

  transmit(bytes: Uint8Array, offset: number, length: number): void {
    this.enter("sending");
    this.command.clear();
    this.command.append(bytes, offset, length);
    this.response.clear();
    this.commandOffset = 0;
    this.abortWanted = false;
    this.sendNextPiece();
  }

  /** Gives up the present command when the reader next has the line (rule 9). */
  abort(): void {
    this.abortWanted = true;
  }

  answered(outcome: Outcome): void {
    if (outcome === "gone") return this.giveUp("gone");
    const { reply } = this.slot;
    const intact = outcome === "intact";
    if (this.state === "resetting") return intact ? this.selectProtocol() : this.resetAgain();
    // Which blocks count after an abort by the card is unclear, and starting afresh is always safe.
    if (this.state === "yielding") return this.resynchronise("aborted");
    const isPps = reply.address === PPS_START;
    if (this.state === "selecting") return intact && isPps ? this.startLink() : this.resetAgain();
    if (!intact || isPps || !reply.isValid(MAX_FIELD_SIZE)) {
      return this.retry(outcome === "damaged" ? Complaint.checksum : Complaint.other);
    }
    if (this.state !== "sending" && this.state !== "receiving") this.takeResponse(reply);
    else if (reply.kind === "I") this.takeInformation(reply);
    else if (reply.kind === "R") this.takeReady(reply);
    else this.takeRequest(reply);
  }

  private selectProtocol(): void {
    const request = encodePps(this.slot.parameters.speed);
    this.enter("selecting");
    this.slot.transmit(request, 0, request.length, 1);
  }

  private resetAgain(): void {
    if (this.resets++ === MAX_ATTEMPTS) return this.giveUp("mute");
    this.ensure("resetting");
    this.slot.reset("cold", this);
  }

  private startLink(): void {
    this.outgoing.usesCrc = this.slot.parameters.usesCrc;
    this.cardFieldSize = this.slot.parameters.fieldSize;
    this.sendSequence = this.receiveSequence = 0;
    this.ask("sizing", Request.fieldSize);
  }

  private ask(state: "sizing" | "aborting" | "resynchronising", request: number): void {
    this.enter(state);
    this.attempts = 1;
    this.outgoing.buildSupervisory(ADDRESS, request, MAX_FIELD_SIZE);
    this.send(1);
  }

  private takeResponse({ pcb }: Block): void {
    if (pcb !== (this.outgoing.pcb | RESPONSE)) return this.retry(Complaint.other);
    if (this.state === "resynchronising") return this.startLink();
    this.complete(this.state === "aborting" ? "aborted" : this.verdict);
  }

  private takeInformation(block: Block): void {
    const early = this.state === "sending" && this.hasMoreToSend();
    if (early || block.sequence !== this.receiveSequence) return this.retry(Complaint.other);
    if (this.state === "sending") this.sendSequence ^= 1;
    this.receiveSequence ^= 1;
    if (block.fieldLength > this.response.room) return this.ask("aborting", Request.abort);
    this.response.append(block.bytes, PROLOGUE_BYTES, block.fieldLength);
    if (!block.more) return this.complete("done");
    if (this.abortWanted) return this.ask("aborting", Request.abort);
    this.ensure("receiving");
    this.attempts = 1;
    this.sendReady(Complaint.none);
  }

  /** Rule 5: N(R) names the I-block that the card wants, which may be the last one again. */
  private takeReady({ sequence }: Block): void {
    if (this.state === "receiving") return this.retry(Complaint.none);
    if (sequence === this.sendSequence) {
      return this.attempts++ > MAX_ATTEMPTS ? this.escalate() : this.sendPiece();
    }
    if (!this.hasMoreToSend()) return this.retry(Complaint.other);
    this.sendSequence ^= 1;
    this.commandOffset += this.pieceSize;
    if (this.abortWanted) this.ask("aborting", Request.abort);
    else this.sendNextPiece();
  }

  private takeRequest({ pcb, value }: Block): void {
    if (pcb & RESPONSE || pcb === Request.resynchronise) return this.retry(Complaint.other);
    if (pcb === Request.abort) this.enter("yielding");
    else if (this.abortWanted) return this.resynchronise("aborted");
    if (pcb === Request.fieldSize) this.cardFieldSize = value;
    this.attempts = 1;
    this.outgoing.buildSupervisory(ADDRESS, pcb | RESPONSE, value);
    this.send(pcb === Request.time ? Math.max(value, 1) : 1);
  }

  /** Rules 7.1 to 7.3: a request is sent again, and anything else is followed by an R-block. */
  private retry(complaint: number): void {
    if (this.attempts++ >= MAX_ATTEMPTS) this.escalate();
    else if (this.state === "sending" || this.state === "receiving") this.sendReady(complaint);
    else this.send(1);
  }

  /** The command is not sent again afterwards, since the card may have run it. */
  private escalate(): void {
    if (this.state === "sizing" && this.verdict === "done") this.resetAgain();
    else if (this.state === "sizing" || this.state === "resynchronising") this.giveUp("mute");
    else this.resynchronise("lost");
  }

  private resynchronise(verdict: Result): void {
    this.verdict = verdict;
    this.ask("resynchronising", Request.resynchronise);
  }

  private hasMoreToSend(): boolean {
    return this.commandOffset + this.pieceSize < this.command.length;
  }

  private sendNextPiece(): void {
    this.attempts = 1;
    this.pieceSize = this.cardFieldSize;
    this.sendPiece();
  }

  private sendPiece(): void {
    const { command, commandOffset, pieceSize } = this;
    this.outgoing.buildInformation(ADDRESS, this.sendSequence, command, commandOffset, pieceSize);
    this.send(1);
  }

  private sendReady(complaint: number): void {
    this.outgoing.buildReady(ADDRESS, this.receiveSequence, complaint);
    this.send(1);
  }

  private send(multiplier: number): void {
    this.slot.transmit(this.outgoing.bytes, 0, this.outgoing.length, multiplier);
  }

  private complete(result: Result): void {
    this.enter("idle");
    this.listener.finished(result);
  }

  private giveUp(result: Result): void {
    this.enter("unready");
    this.listener.finished(result);
  }
}
