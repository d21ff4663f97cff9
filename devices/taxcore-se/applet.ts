import type { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import type { Applet } from "../../firmware/card/applet.ts";
import { deliver, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { exponentOf, modulusOf } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Audit } from "./audit.ts";
import { AMOUNT_STATUS, TAXCORE_KEY, VERSION } from "./encoding.ts";
import { Fiscalization } from "./fiscalization.ts";
import { AUTHORITY_KEY, PIN, SIGNING } from "./memory.ts";
import {
  AID,
  appendCrc,
  CLASS,
  CRC_BYTES,
  Instruction,
  INSTRUCTIONS,
  SINCE,
  stripCrc,
  supports,
  type Version,
  WITH_CRC,
} from "./protocol.ts";
import { Session } from "./session.ts";
import { DIRECTIVE_BYTES } from "./stand-ins.ts";

const RECOVERY: readonly number[] = [Instruction.getLastSignedInvoice, Instruction.getPinTries];
const CRC_ON_COMMAND: readonly number[] = [
  Instruction.signInvoice,
  Instruction.endAudit,
  Instruction.forwardDirective,
];
const CRC_ON_RESPONSE: readonly number[] = [
  Instruction.signInvoice,
  Instruction.getLastSignedInvoice,
  Instruction.exportAuditData,
  Instruction.startAudit,
];

/** Checks each command's class, version and CRC, and hands it to the part that owns it. */
export class SecureElementApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  /** As in the specification's example of Get Last Signed Invoice. Real E-SDCs rely on it. */
  readonly answersInFull = true;
  private readonly session: Session;
  private readonly fiscalization: Fiscalization;
  private readonly audit: Audit;

  constructor(private readonly hardware: Hardware, private readonly version: Version) {
    this.session = new Session(hardware, version);
    this.fiscalization = new Fiscalization(hardware);
    this.audit = new Audit(hardware, this.fiscalization);
  }

  select(): number {
    this.session.close();
    return Status.ok;
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    const outcome = this.checkKnown(command) ?? this.runWithCrc(command);
    return deliver(outcome, response, this.hardware.probe);
  }

  private checkKnown({ cla, ins }: CommandApdu): Refusal | undefined {
    // The table of Get PIN Tries Left has class 00, and its example 88.
    if (cla !== CLASS && !(cla === 0 && ins === Instruction.getPinTries)) {
      return new Refusal(Status.classNotSupported, "CLA must be 88");
    }
    if (INSTRUCTIONS[ins] === undefined) {
      return new Refusal(Status.instructionNotSupported, "the applet has no such instruction");
    }
    if (!RECOVERY.includes(ins) || supports(this.version, "recovery")) return undefined;
    const reason = `${INSTRUCTIONS[ins]} came with version ${SINCE.recovery.join(".")}`;
    return new Refusal(Status.instructionNotSupported, reason);
  }

  private runWithCrc(command: CommandApdu): Outcome {
    const instruction = command.ins as Instruction;
    if (!this.usesCrc(command)) return this.run(instruction, command.data());
    const data = CRC_ON_COMMAND.includes(instruction) ? stripCrc(command.data()) : command.data();
    if (data === undefined) {
      const reason = "the data does not end with its CRC-32, high byte first";
      return new Refusal(Status.referenceDataNotUsable, reason);
    }
    const outcome = this.run(instruction, data);
    if (outcome instanceof Refusal || !CRC_ON_RESPONSE.includes(instruction)) return outcome;
    return appendCrc(outcome);
  }

  /** The example of a directive with a CRC says so only by its length. */
  private usesCrc({ ins, p1, p2, dataLength }: CommandApdu): boolean {
    const asked = (p1 === WITH_CRC.p1 && p2 === WITH_CRC.p2) ||
      (ins === Instruction.forwardDirective && dataLength === DIRECTIVE_BYTES + CRC_BYTES);
    if (!asked || supports(this.version, "crc")) return asked;
    this.hardware.probe.note(`the CRC came with version ${SINCE.crc.join(".")}; none is used`);
    return false;
  }

  private run(instruction: Instruction, data: Uint8Array): Outcome {
    const { session, fiscalization, audit, hardware: { storage } } = this;
    switch (instruction) {
      case Instruction.getVersion:
      case Instruction.getVersionAlias:
        return VERSION.encode(this.version);
      case Instruction.exportCertificate:
        return Uint8Array.fromBase64(SIGNING.require(storage).certificate);
      case Instruction.exportTaxCoreKey: {
        const key = AUTHORITY_KEY.require(storage);
        return TAXCORE_KEY.encode({ modulus: modulusOf(key), exponent: exponentOf(key) });
      }
      case Instruction.getPinTries:
        return Uint8Array.of(PIN.triesLeft(storage));
      case Instruction.verifyPin:
        return session.verifyPin(data);
      case Instruction.signInvoice:
        return session.checkOpen() ?? fiscalization.signInvoice(data);
      case Instruction.getLastSignedInvoice:
        return fiscalization.lastInvoice();
      case Instruction.amountStatus:
        return AMOUNT_STATUS.encode(fiscalization.ledger());
      case Instruction.exportAuditData:
        return fiscalization.auditData();
      case Instruction.forwardDirective:
        return fiscalization.obey(data);
      case Instruction.startAudit:
        return audit.start();
      case Instruction.endAudit:
        return audit.end(data);
    }
  }
}
