import type { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import type { Applet } from "../../firmware/card/applet.ts";
import { deliver, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import type { Hardware, Probe } from "../../firmware/hardware.ts";
import { Payment } from "./payment.ts";
import { AID, CLASS, Instruction, INSTRUCTIONS, MIN_CHUNK_REQUEST } from "./protocol.ts";
import type { KachingSettings } from "./settings.ts";

/** Checks the form of each command, and ends the session at any status but 9000. */
export class KachingApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  private readonly probe: Probe;
  private readonly payment: Payment;

  constructor(hardware: Hardware, settings: KachingSettings) {
    this.probe = hardware.probe;
    this.payment = new Payment(hardware, settings);
  }

  select(): number {
    this.payment.end();
    return Status.ok;
  }

  refuseLength(): number {
    this.payment.end();
    return Status.wrongLength;
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    const outcome = checkForm(command) ?? this.run(command, response);
    if (outcome instanceof Refusal) this.payment.end();
    return deliver(outcome, response, this.probe);
  }

  private run(command: CommandApdu, response: FixedBuffer): Outcome {
    const { payment } = this;
    switch (command.ins as typeof Instruction[keyof typeof Instruction]) {
      case Instruction.getTemplate:
        return payment.getTemplate(command, response);
      case Instruction.getMetaKey:
        return payment.getMetaKey();
      case Instruction.writeTransaction:
        return payment.writeTransaction(command);
      case Instruction.getSignatures:
        return payment.getSignatures(command, response);
      case Instruction.getHash:
        return payment.getHash();
      case Instruction.commit:
        return payment.commit();
    }
  }
}

function checkForm(command: CommandApdu): Refusal | undefined {
  const { cla, ins, parameters, dataLength, expectedLength } = command;
  if (cla !== CLASS) return new Refusal(Status.classNotSupported, "CLA must be 80");
  if (INSTRUCTIONS[ins] === undefined) {
    return new Refusal(Status.instructionNotSupported, "the applet has no such instruction");
  }
  if (parameters !== 0) return new Refusal(Status.incorrectParameters, "P1 and P2 must be 00");
  const takesData = ins === Instruction.getTemplate || ins === Instruction.writeTransaction;
  if (dataLength > 0 && !takesData) {
    return new Refusal(Status.wrongLength, "this command takes no data");
  }
  const givesChunks = ins === Instruction.getTemplate || ins === Instruction.getSignatures;
  if (givesChunks && expectedLength > 0 && expectedLength < MIN_CHUNK_REQUEST) {
    return new Refusal(Status.wrongLength, `Le must ask for ${MIN_CHUNK_REQUEST} bytes or more`);
  }
  return undefined;
}
