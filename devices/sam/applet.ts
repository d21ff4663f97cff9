import type { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import type { Applet } from "../../firmware/card/applet.ts";
import { deliver, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import type { Hardware, Probe } from "../../firmware/hardware.ts";
import { Audit } from "./audit.ts";
import { AID, Instruction, INSTRUCTIONS, PIN_CLASS } from "./protocol.ts";
import { Session } from "./session.ts";
import type { SamSettings } from "./settings.ts";
import { Signer } from "./signer.ts";

type GuardedInstruction = Exclude<
  typeof Instruction[keyof typeof Instruction],
  typeof Instruction.verifyPin
>;

/** Checks each command's class and nonce, and hands it to the part that owns it. */
export class AvatarApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  /** The class B0 has the chaining bit set, and does not mean it. */
  readonly handlesChaining = true;
  private readonly probe: Probe;
  private readonly session: Session;
  private readonly signer: Signer;
  private readonly audit: Audit;

  constructor(hardware: Hardware, settings: SamSettings) {
    this.probe = hardware.probe;
    this.session = new Session(hardware);
    this.signer = new Signer(hardware, settings);
    this.audit = new Audit(hardware, settings["counters-layout"]);
  }

  select(): number {
    this.session.close();
    return Status.ok;
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    return deliver(this.run(command), response, this.probe);
  }

  private run(command: CommandApdu): Outcome {
    if (command.cla !== PIN_CLASS) return new Refusal(Status.classNotSupported, "CLA must be B0");
    if (INSTRUCTIONS[command.ins] === undefined) {
      return new Refusal(Status.instructionNotSupported, "the applet has no such instruction");
    }
    if (command.ins === Instruction.verifyPin) return this.session.verifyPin(command);
    const data = this.session.authorize(command);
    return data instanceof Refusal ? data : this.runAuthorized(command, data);
  }

  private runAuthorized(command: CommandApdu, data: Uint8Array): Outcome {
    const { signer, audit } = this;
    switch (command.ins as GuardedInstruction) {
      case Instruction.signInvoice:
      case Instruction.signInvoiceWithCounters:
        return signer.signInvoice(command, data);
      case Instruction.readSignature:
        return signer.signature.read(command, data);
      case Instruction.signData:
      case Instruction.signDataShort:
        return signer.signData(command, data);
      case Instruction.readSignedData:
        return signer.signedData.read(command, data);
      case Instruction.getCounters:
        return signer.getCounters(command, data);
      case Instruction.startAudit:
      case Instruction.startAuditShort:
        return audit.start(command, data);
      case Instruction.readAudit:
        return audit.auditData.read(command, data);
      case Instruction.verifyAudit:
        return audit.verify(command, data);
      case Instruction.verifyAuditShort:
        return audit.verifyChunk(command, data);
    }
  }
}
