import { FixedBuffer } from "../../firmware/buffers.ts";
import { MAX_COMMAND_BYTES, MAX_RESPONSE_BYTES } from "../../firmware/card/apdu.ts";
import type { Transport } from "../../firmware/card/applet.ts";
import { Status } from "../../firmware/card/status.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { MAIN_CONNECTOR } from "../device.ts";
import {
  blockWaitMilliseconds,
  type CardParameters,
  DEFAULT_SPEED,
  encodePps,
  PPS_HAS_SPEED,
  readAtr,
  T1,
} from "./atr.ts";
import {
  Block,
  Complaint,
  DEFAULT_FIELD_SIZE,
  PROLOGUE_BYTES,
  Request,
  RESPONSE,
} from "./block.ts";
import { CARD_RECEIVER_CHART, Receiver, type Recipient } from "./receiver.ts";

export const CARD_PROTOCOL_CHART = defineChart("card T=1", {
  /** Just reset: the only time for a PPS. */
  negotiable: ["idle"],
  idle: ["receiving", "working", "negotiable"],
  /** Part of a chain is here. */
  receiving: ["working", "idle", "negotiable"],
  working: ["extending", "answered", "sending", "idle", "negotiable"],
  /** It has asked for more time. */
  extending: ["working", "idle", "negotiable"],
  sending: ["answered", "idle", "negotiable"],
  /** The last block of a response is out, and the reader may yet ask for it again. */
  answered: ["receiving", "working", "sending", "idle", "negotiable"],
});

/** How many block waiting times a slow command asks for. */
const SLOW_MULTIPLIER = 20;

/** What runs above T=1. */
export interface Application {
  isSlow(command: FixedBuffer): boolean;
  /** Milliseconds that this command takes beyond those that all of them do. */
  delayBefore?(command: FixedBuffer): number;
  answer(command: FixedBuffer, response: FixedBuffer): void;
}

/** The card's end of T=1. Rule numbers are those of ISO/IEC 7816-3, 11.6. */
export class CardProtocol extends Machine<StateOf<typeof CARD_PROTOCOL_CHART>>
  implements Transport, Recipient, TimerOwner {
  readonly receiver: Receiver;
  readerFieldSize = DEFAULT_FIELD_SIZE;
  private readonly parameters: CardParameters;
  private readonly outgoing = new Block();
  private readonly command = new FixedBuffer(MAX_COMMAND_BYTES);
  private commandTooLong = false;
  private readonly response = new FixedBuffer(MAX_RESPONSE_BYTES);
  /** Where the I-block that was sent last starts in the response, and how much it may carry. */
  private responseOffset = 0;
  private pieceSize = 0;
  /** The NAD to answer with, and N(S) of the next new I-block each way. */
  private address = 0;
  private sendSequence = 0;
  private receiveSequence = 0;
  private workLeftMilliseconds = 0;
  private multiplier = 1;
  private readonly workTimer: Timer;

  constructor(
    private readonly hardware: Hardware,
    private readonly application: Application,
    private readonly atr: Uint8Array,
    readonly contactless: boolean,
    private readonly workMilliseconds: number,
  ) {
    super(CARD_PROTOCOL_CHART, hardware.probe);
    this.parameters = readAtr(atr);
    this.receiver = new Receiver(CARD_RECEIVER_CHART, hardware, this);
    this.receiver.adopt(this.parameters);
    this.outgoing.usesCrc = this.parameters.usesCrc;
    this.workTimer = hardware.createTimer("work", this);
  }

  get cardFieldSize(): number {
    return this.parameters.fieldSize;
  }

  answerReset(): void {
    this.receiver.clear();
    this.restart();
    this.ensure("negotiable");
    this.hardware.send(MAIN_CONNECTOR, this.atr, 0, this.atr.length);
  }

  /** Gives a bare status in place of a response that could not be made durable, and never left. */
  failCommand(status: number): void {
    if (this.state !== "working") this.sendSequence ^= 1;
    this.respondWith(status);
  }

  received(intact: boolean): void {
    const { block, holdsPps } = this.receiver;
    if (this.state === "negotiable") {
      if (holdsPps) return this.negotiate(intact);
      this.enter("idle");
    }
    if (!intact) return this.refuse(Complaint.checksum, "a block came damaged or cut short");
    if (holdsPps) return this.refuse(Complaint.other, "a PPS may only follow the ATR");
    if (!block.isValid(this.cardFieldSize)) {
      const what = `PCB ${formatHexNumber(block.pcb)} with LEN ${block.fieldLength}`;
      return this.refuse(Complaint.other, `${what} is no valid block (IFSC ${this.cardFieldSize})`);
    }
    // Source and destination change places.
    this.address = (block.address << 4 | block.address >> 4) & 0xff;
    if (block.kind === "I") this.takeInformation(block);
    else if (block.kind === "R") this.takeReady(block);
    else this.takeSupervisory(block);
  }

  timerExpired(): void {
    if (this.workLeftMilliseconds > 0) this.askForTime(1);
    else this.runCommand();
  }

  /** A card stays silent at a request it cannot meet. Leaving the speed out declines only that. */
  private negotiate(intact: boolean): void {
    const [, format, speed] = this.receiver.block.bytes;
    if (!intact || (format & 0x0f) !== T1) {
      return this.probe.note(intact ? "PPS for a protocol other than T=1" : "a PPS came damaged");
    }
    const agreed = format & PPS_HAS_SPEED && [DEFAULT_SPEED, this.parameters.speed].includes(speed);
    const reply = encodePps(agreed ? speed : undefined);
    this.enter("idle");
    this.hardware.send(MAIN_CONNECTOR, reply, 0, reply.length);
  }

  private takeInformation(block: Block): void {
    const { state, command } = this;
    if (state === "sending" || state === "working" || state === "extending") {
      return this.refuse(Complaint.other, "an I-block came before the card finished answering");
    }
    if (block.sequence !== this.receiveSequence) {
      return this.refuse(Complaint.other, `an I-block repeats N(S) ${block.sequence}; not run`);
    }
    if (state !== "receiving") {
      command.clear();
      this.commandTooLong = false;
    }
    this.receiveSequence ^= 1;
    this.commandTooLong ||= block.fieldLength > command.room;
    if (!this.commandTooLong) command.append(block.bytes, PROLOGUE_BYTES, block.fieldLength);
    if (block.more) {
      this.ensure("receiving");
      return this.sendReady(Complaint.none);
    }

    this.enter("working");
    const delay = this.application.delayBefore?.(command) ?? 0;
    this.workLeftMilliseconds = this.workMilliseconds + delay;
    if (this.application.isSlow(command)) this.askForTime(SLOW_MULTIPLIER);
    else this.work();
  }

  /** Rule 5: N(R) names the I-block that the reader wants, which may be the last one again. */
  private takeReady(block: Block): void {
    const wantsNext = block.sequence === this.sendSequence;
    if (this.state === "sending" && wantsNext) {
      this.responseOffset += this.pieceSize;
      this.sendNextPiece();
    } else if ((this.state === "sending" || this.state === "answered") && !wantsNext) {
      this.sendPiece();
    } else {
      this.askAgain(Complaint.none);
    }
  }

  private takeSupervisory({ pcb, value }: Block): void {
    if (pcb === (Request.time | RESPONSE) && this.state === "extending") {
      this.enter("working");
      return this.work();
    }
    if (pcb & RESPONSE || pcb === Request.time) {
      return this.refuse(Complaint.other, "an S-block came that only fits the other direction");
    }
    if (pcb === Request.fieldSize) this.readerFieldSize = value;
    else if (pcb === Request.resynchronise) this.restart();
    if (pcb !== Request.fieldSize) this.abandonCommand();
    this.outgoing.buildSupervisory(this.address, pcb | RESPONSE, value);
    this.send();
  }

  /** Works for half a block waiting time at most, which leaves room to ask for another. */
  private work(): void {
    if (this.workLeftMilliseconds === 0) return this.runCommand();
    const spell = Math.min(this.workLeftMilliseconds, blockWaitMilliseconds(this.parameters) >> 1);
    this.workLeftMilliseconds -= spell;
    this.workTimer.start(spell);
  }

  private askForTime(multiplier: number): void {
    this.enter("extending");
    this.multiplier = multiplier;
    this.askAgain(Complaint.none);
  }

  private runCommand(): void {
    if (this.commandTooLong) return this.respondWith(Status.wrongLength);
    this.application.answer(this.command, this.response);
    this.responseOffset = 0;
    this.sendNextPiece();
  }

  private respondWith(status: number): void {
    this.response.clear();
    this.response.pushUint16(status);
    this.responseOffset = 0;
    this.sendNextPiece();
  }

  private sendNextPiece(): void {
    this.sendSequence ^= 1;
    this.pieceSize = this.readerFieldSize;
    this.sendPiece();
  }

  private sendPiece(): void {
    const { outgoing, address, response, responseOffset, pieceSize } = this;
    outgoing.buildInformation(address, this.sendSequence ^ 1, response, responseOffset, pieceSize);
    this.ensure(outgoing.more ? "sending" : "answered");
    this.send();
  }

  private refuse(complaint: number, note: string): void {
    this.probe.note(note);
    this.askAgain(complaint);
  }

  /** Rules 7.1 to 7.3. A card at work has the line, and says nothing until it is done. */
  private askAgain(complaint: number): void {
    if (this.state === "working") return;
    if (this.state !== "extending") return this.sendReady(complaint);
    this.outgoing.buildSupervisory(this.address, Request.time, this.multiplier);
    this.send();
  }

  private sendReady(complaint: number): void {
    this.outgoing.buildReady(this.address, this.receiveSequence, complaint);
    this.send();
  }

  private send(): void {
    this.hardware.send(MAIN_CONNECTOR, this.outgoing.bytes, 0, this.outgoing.length);
  }

  private abandonCommand(): void {
    this.workTimer.stop();
    this.ensure("idle");
  }

  /** Rule 6.3. */
  private restart(): void {
    this.workTimer.stop();
    this.sendSequence = this.receiveSequence = 0;
    this.readerFieldSize = DEFAULT_FIELD_SIZE;
  }
}
