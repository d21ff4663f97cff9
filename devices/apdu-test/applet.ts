/** "APDU-Test Card, Functional Requirements", version 1.1. Comments give requirement numbers. */

import { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import type { Applet, InstructionNames, Transport } from "../../firmware/card/applet.ts";
import { Status } from "../../firmware/card/status.ts";
import { fromBigInt } from "../../firmware/codec/bytes.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";

export const AID = hex("E8 2B 06 01 04 01 81 C3 1F 02 02");
export const REFERENCE = hex("A5 5A 00 00 FF FF CA FE BA BE");

export const Instruction = {
  info: 0xf0,
  case1: 0xf1,
  case2: 0xf2,
  case3: 0xf3,
  case4: 0xf4,
} as const;

export const INSTRUCTIONS: InstructionNames = {
  [Instruction.info]: "GET INFO",
  [Instruction.case1]: "CASE 1",
  [Instruction.case2]: "CASE 2",
  [Instruction.case3]: "CASE 3",
  [Instruction.case4]: "CASE 4",
};

export const Tag = { parameters: 0x62, descriptor: 0x82, version: 0x85, transport: 0x89 } as const;
const SHAREABLE_DIRECTORY = Uint8Array.of(0x78);
const VERSION = Uint8Array.of(1, 0);
const Medium = { contactT1: 0x01, contactlessTypeA: 0x81 } as const;

const INFO_BYTES = 12;
/** How the vendor's applet, which counts in 15 bits, reports an extended Le of zero. */
const EXTENDED_ALL = 0x7fff;

export class TestApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  private readonly info = new FixedBuffer(INFO_BYTES);

  constructor(private readonly transport: Transport) {}

  /** FR.SELA.1 */
  select(_command: CommandApdu, response: FixedBuffer): number {
    const { contactless, cardFieldSize, readerFieldSize } = this.transport;
    const medium = Uint8Array.of(contactless ? Medium.contactlessTypeA : Medium.contactT1);
    response.append(encodeTlv(
      Tag.parameters,
      encodeTlv(Tag.descriptor, SHAREABLE_DIRECTORY),
      encodeTlv(Tag.version, VERSION),
      encodeTlv(
        Tag.transport,
        medium,
        fromBigInt(cardFieldSize, 2),
        fromBigInt(readerFieldSize, 2),
      ),
    ));
    return Status.ok;
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    if (command.ins === Instruction.info) return this.getInfo(command, response);
    const status = runCase(command, response);
    this.record(command, response.length);
    return status;
  }

  /** FX.CAS3.3 and FX.CAS4.3 */
  refuseLength(command: CommandApdu): number {
    if (command.ins !== Instruction.info) this.record(command, 0);
    const takesData = command.ins === Instruction.case3 || command.ins === Instruction.case4;
    return takesData ? Status.wrongData : Status.wrongLength;
  }

  /** FR.INFO.1, FX.INFO.1 and FX.INFO.2 */
  private getInfo(command: CommandApdu, response: FixedBuffer): number {
    const asksForIt = command.expectsAll || command.expectedLength === INFO_BYTES;
    if (command.dataLength > 0 || !asksForIt) return Status.wrongLength;
    if (command.parameters !== 0) return Status.incorrectParameters;
    response.append(this.info.bytes);
    return Status.ok;
  }

  private record(command: CommandApdu, sent: number): void {
    const { info } = this;
    info.clear();
    info.push(command.cla);
    info.push(command.ins);
    info.pushUint16(command.parameters);
    info.pushUint16(command.declaredLength);
    info.pushUint16(command.dataLength);
    info.pushUint16(command.extended && command.expectsAll ? EXTENDED_ALL : command.expectedLength);
    info.pushUint16(sent);
  }
}

function runCase(command: CommandApdu, response: FixedBuffer): number {
  const hasData = command.dataLength > 0;
  const hasLe = command.expectedLength > 0;
  switch (command.ins) {
    case Instruction.case1:
      return hasData || hasLe ? Status.wrongLength : requireNoParameters(command);
    case Instruction.case2:
      return hasData ? Status.wrongLength : sendObject(command, response);
    case Instruction.case3:
      return hasData ? requireNoParameters(command) : Status.wrongLength;
    case Instruction.case4:
      return hasData && hasLe ? sendObject(command, response) : Status.wrongLength;
    default:
      return Status.instructionNotSupported;
  }
}

function requireNoParameters({ parameters }: CommandApdu): number {
  return parameters === 0 ? Status.ok : Status.incorrectParameters;
}

/** FR.CAS2.1, FR.CAS2.2, FR.CAS4.1 and FR.CAS4.2. P1 and P2 are the object's size. */
function sendObject(command: CommandApdu, response: FixedBuffer): number {
  const { parameters: size, expectedLength, expectsAll } = command;
  const length = Math.min(size, expectedLength);
  while (response.length < length) {
    response.append(REFERENCE, 0, Math.min(REFERENCE.length, length - response.length));
  }
  return expectedLength > size && !expectsAll ? Status.endOfFile : Status.ok;
}
