/**
 * A reader as the "Specification for Integrated Circuit(s) Cards Interface Devices" has it, at the
 * TPDU level: the host runs T=1 itself. A serial line or USB carries its messages.
 */

import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { DEFAULT_SPEED, T1 } from "../iso7816/atr.ts";
import { MAX_BLOCK_BYTES } from "../iso7816/block.ts";
import type { Outcome, Slot, SlotUser } from "../iso7816/slot.ts";

export const CCID_CHART = defineChart("ccid", {
  idle: ["activating", "transferring"],
  activating: ["idle"],
  transferring: ["idle"],
});

/** The type, a 32-bit length, the slot, the sequence number, and three bytes for the type's use. */
export const CCID_HEADER_BYTES = 10;
export const MAX_CCID_MESSAGE_BYTES = CCID_HEADER_BYTES + MAX_BLOCK_BYTES + 1;
export const Offset = { length: 1, slot: 5, sequence: 6, specific: 7 } as const;

export const Command = {
  setParameters: 0x61,
  powerOn: 0x62,
  powerOff: 0x63,
  slotStatus: 0x65,
  escape: 0x6b,
  getParameters: 0x6c,
  resetParameters: 0x6d,
  transfer: 0x6f,
  abort: 0x72,
} as const;
const Reply = { data: 0x80, slotStatus: 0x81, parameters: 0x82, escape: 0x83 } as const;
const CardStatus = { active: 0, inactive: 1, absent: 2 } as const;
const FAILED = 0x40;
/** A small error code is the offset of the field at fault. */
const Fault = { none: -1, unsupported: 0, busy: 0xe0, parity: 0xfd, mute: 0xfe } as const;

const T1_PARAMETER_BYTES = 7;
const T1_CHECKSUM_BASE = 0x10;
/** The serial driver does not start without an answer to this vendor command. */
const ESCAPE_FIRMWARE_VERSION = 0x02;
const FIRMWARE_VERSION = "Solderless";

export interface CcidHost {
  /** The buffer is valid until the next command. */
  replied(message: FixedBuffer): void;
}

/** What the header at `offset` says follows it. Anything absurd comes out as too long. */
export function ccidDataLength(bytes: Uint8Array, offset: number): number {
  const at = offset + Offset.length;
  return bytes[at + 2] | bytes[at + 3] ? 0xffff : bytes[at] | bytes[at + 1] << 8;
}

export class CcidReader extends Machine<StateOf<typeof CCID_CHART>> implements SlotUser {
  private readonly reply = new FixedBuffer(MAX_CCID_MESSAGE_BYTES);
  private readonly parameters = new FixedBuffer(T1_PARAMETER_BYTES);
  /** Of the command to answer now, and of the one that waits for the card. */
  private slotNumber = 0;
  private sequence = 0;
  private waitingSequence = 0;
  private reportedRemovals: number;

  constructor(probe: Probe, private readonly slot: Slot, private readonly host: CcidHost) {
    super(CCID_CHART, probe);
    this.reportedRemovals = slot.removals;
    this.resetParameters();
  }

  /**
   * Takes one message, and replies now or when the card has. Of a message that is too long, `bytes`
   * need hold only the header.
   */
  command(bytes: Uint8Array, length: number): void {
    const type = bytes[0];
    const dataLength = length - CCID_HEADER_BYTES;
    this.slotNumber = bytes[Offset.slot];
    this.sequence = bytes[Offset.sequence];
    const replyType = replyTypeOf(type);
    if (this.slotNumber !== 0) return this.respond(replyType, Offset.slot);
    if (ccidDataLength(bytes, 0) !== dataLength || length > MAX_CCID_MESSAGE_BYTES) {
      this.probe.note(
        `a CCID message must be as long as it claims, and at most ${MAX_CCID_MESSAGE_BYTES} bytes`,
      );
      return this.respond(replyType, Offset.length);
    }
    const interrupts = type === Command.abort || type === Command.powerOff;
    if (this.state !== "idle" && !interrupts) return this.respond(replyType, Fault.busy);

    switch (type) {
      case Command.powerOn:
        this.wait("activating");
        return this.slot.reset(this.slot.isActiveFor(this) ? "warm" : "cold", this);
      case Command.transfer:
        return this.transfer(bytes, dataLength);
      case Command.powerOff:
      case Command.abort:
        if (type === Command.powerOff || this.state !== "idle") this.release();
        return this.respond(replyType, Fault.none);
      case Command.slotStatus:
        this.respond(replyType, Fault.none);
        this.reportedRemovals = this.slot.removals;
        return;
      case Command.setParameters:
        return this.setParameters(bytes, dataLength);
      case Command.resetParameters:
        this.resetParameters();
        return this.sendParameters();
      case Command.getParameters:
        return this.sendParameters();
      case Command.escape:
        return this.escape(
          dataLength === 1 && bytes[CCID_HEADER_BYTES] === ESCAPE_FIRMWARE_VERSION,
        );
      default:
        return this.respond(replyType, Fault.unsupported);
    }
  }

  /** Switches the card off, and forgets any command that waits for it. */
  release(): void {
    this.ensure("idle");
    if (this.slot.isActiveFor(this)) this.slot.deactivate();
  }

  /**
   * A block that never comes is reported as a parity error. Both call for an R-block, but libccid
   * sends one only after that error, and gives a mute card up for dead.
   */
  answered(outcome: Outcome): void {
    if (this.state === "idle") return;
    const activating = this.state === "activating";
    this.enter("idle");
    this.slotNumber = 0;
    this.sequence = this.waitingSequence;
    if (outcome === "gone" || (activating && outcome !== "intact")) {
      return this.respond(Reply.data, Fault.mute);
    }
    if (outcome === "mute") return this.respond(Reply.data, Fault.parity);
    if (activating) {
      this.reportedRemovals = this.slot.removals;
      this.resetParameters();
    }
    this.begin(Reply.data, Fault.none, 0);
    this.reply.append(this.slot.reply.bytes, 0, this.slot.reply.length);
    this.send();
  }

  private transfer(bytes: Uint8Array, dataLength: number): void {
    if (!this.slot.isActiveFor(this)) return this.respond(Reply.data, Fault.mute);
    this.wait("transferring");
    this.slot.transmit(bytes, CCID_HEADER_BYTES, dataLength, Math.max(bytes[Offset.specific], 1));
  }

  private wait(state: "activating" | "transferring"): void {
    this.enter(state);
    this.waitingSequence = this.sequence;
  }

  /** They are kept to be read back. The slot takes its own from the ATR. */
  private setParameters(bytes: Uint8Array, dataLength: number): void {
    if (bytes[Offset.specific] !== T1) return this.respond(Reply.parameters, Offset.specific);
    if (dataLength !== T1_PARAMETER_BYTES) return this.respond(Reply.parameters, Offset.length);
    this.parameters.clear();
    this.parameters.append(bytes, CCID_HEADER_BYTES, dataLength);
    this.sendParameters();
  }

  private resetParameters(): void {
    const { usesCrc, waitingIntegers, fieldSize } = this.slot.parameters;
    const checksum = T1_CHECKSUM_BASE + Number(usesCrc);
    this.parameters.clear();
    this.parameters.append(
      Uint8Array.of(DEFAULT_SPEED, checksum, 0, waitingIntegers, 0, fieldSize, 0),
    );
  }

  private sendParameters(): void {
    this.begin(Reply.parameters, Fault.none, T1);
    this.reply.append(this.parameters.bytes);
    this.send();
  }

  private escape(wantsVersion: boolean): void {
    this.begin(Reply.escape, Fault.none, 0);
    if (wantsVersion) this.reply.appendText(FIRMWARE_VERSION);
    this.send();
  }

  private respond(type: number, fault: number): void {
    this.begin(type, fault, 0);
    this.send();
  }

  private begin(type: number, fault: number, specific: number): void {
    const { reply } = this;
    reply.clear();
    reply.push(type);
    while (reply.length < Offset.slot) reply.push(0);
    reply.push(this.slotNumber);
    reply.push(this.sequence);
    reply.push(this.cardStatus() | (fault === Fault.none ? 0 : FAILED));
    reply.push(Math.max(fault, 0));
    reply.push(specific);
  }

  private send(): void {
    const dataLength = this.reply.length - CCID_HEADER_BYTES;
    this.reply.bytes[Offset.length] = dataLength;
    this.reply.bytes[Offset.length + 1] = dataLength >> 8;
    this.host.replied(this.reply);
  }

  /** A card that came back between two polls is absent for one, so that the host starts afresh. */
  private cardStatus(): number {
    const { slot } = this;
    const away = !slot.present || slot.removals !== this.reportedRemovals;
    if (away || this.slotNumber !== 0) return CardStatus.absent;
    return slot.isActiveFor(this) ? CardStatus.active : CardStatus.inactive;
  }
}

function replyTypeOf(command: number): number {
  switch (command) {
    case Command.powerOn:
    case Command.transfer:
      return Reply.data;
    case Command.getParameters:
    case Command.resetParameters:
    case Command.setParameters:
      return Reply.parameters;
    default:
      return command === Command.escape ? Reply.escape : Reply.slotStatus;
  }
}
