/** "The APDU Interface of the PKI Applet": which command goes where, and in which state. */

import type { FixedBuffer } from "../../firmware/buffers.ts";
import { CHAINING, type CommandApdu } from "../../firmware/card/apdu.ts";
import type { Applet, Transport } from "../../firmware/card/applet.ts";
import { Status } from "../../firmware/card/status.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { FileSystem } from "./file-system.ts";
import { putKeyId, putKeyPart } from "./key-loading.ts";
import { LifeCycle } from "./life-cycle.ts";
import { HISTORICAL_BYTES } from "./memory.ts";
import {
  AID,
  Change,
  DECIPHER,
  Instruction,
  INSTRUCTIONS,
  KEYS,
  MAX_HISTORICAL_BYTES,
  Put,
  ROLES,
  SIGN,
} from "./protocol.ts";
import { refuse } from "./refusal.ts";
import { Session } from "./session.ts";
import type { DigestForms } from "./signatures.ts";

const SECURE_MESSAGING = 0x0c;

export class PkiApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  readonly handlesChaining = true;
  private readonly lifeCycle: LifeCycle;
  private readonly session: Session;
  private readonly files: FileSystem;

  constructor(
    private readonly hardware: Hardware,
    private readonly transport: Transport,
    digestForms: DigestForms,
  ) {
    this.lifeCycle = new LifeCycle(hardware);
    this.session = new Session(hardware, digestForms);
    this.files = new FileSystem(hardware);
  }

  select(): number {
    this.session.end();
    this.files.selectRoot();
    return this.checkInterface();
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    const status = this.transport.contactless ? this.checkInterface() : this.checkClass(command);
    if (status !== Status.ok || !isDecipher(command)) this.session.dropChain();
    return status === Status.ok ? this.dispatch(command, response) : status;
  }

  refuseLength(): number {
    this.session.dropChain();
    return Status.wrongLength;
  }

  private checkInterface(): number {
    if (!this.transport.contactless) return Status.ok;
    const reason = "the applet works on the contact interface only";
    return refuse(this.hardware.probe, Status.functionNotSupported, reason);
  }

  private checkClass({ cla, ins }: CommandApdu): number {
    if (cla === 0 || (cla === CHAINING && ins === Instruction.performOperation)) return Status.ok;
    const status = cla & SECURE_MESSAGING
      ? Status.secureMessagingNotSupported
      : Status.classNotSupported;
    return refuse(this.hardware.probe, status, "CLA is 00, or 10 within a chained cryptogram");
  }

  private dispatch(command: CommandApdu, response: FixedBuffer): number {
    switch (command.ins) {
      case Instruction.selectFile:
        return this.files.select(command);
      case Instruction.putData:
        return this.putData(command);
      case Instruction.changeReferenceData:
        return this.changeReferenceData(command);
    }
    const { state } = this.lifeCycle;
    if (state === "personalised") return this.operate(command, response);
    if (state === "initial") {
      if (command.ins === Instruction.createFile) return this.files.create(command);
      if (command.ins === Instruction.writeBinary) return this.files.write(command);
    }
    return this.refuseInstruction(command);
  }

  private operate(command: CommandApdu, response: FixedBuffer): number {
    switch (command.ins) {
      case Instruction.readBinary:
        return this.files.read(command, response, this.session.state === "verified");
      case Instruction.verify:
        return this.session.verify(command);
      case Instruction.manageEnvironment:
        return this.session.manageEnvironment(command);
      case Instruction.internalAuthenticate:
        return this.session.authenticate(command, response);
      case Instruction.performOperation:
        return this.performOperation(command, response);
      case Instruction.getChallenge:
        return this.getChallenge(command, response);
      default:
        return this.refuseInstruction(command);
    }
  }

  private refuseInstruction({ ins }: CommandApdu): number {
    if (INSTRUCTIONS[ins] === undefined) return Status.instructionNotSupported;
    return this.lifeCycle.refuseNow(
      ins === Instruction.readBinary
        ? Status.conditionsNotSatisfied
        : Status.instructionNotSupported,
    );
  }

  private putData(command: CommandApdu): number {
    const { lifeCycle, hardware } = this;
    if (command.p1 === Put.state) return lifeCycle.setState(command);
    if (lifeCycle.state !== "initial") return lifeCycle.refuseNow(Status.conditionsNotSatisfied);
    for (const role of ROLES) {
      if (command.p1 === KEYS[role].putId) return putKeyId(hardware, role, command);
      if (command.p1 === KEYS[role].putPart) return putKeyPart(hardware, role, command);
    }
    if (command.p2 !== 0) return Status.incorrectParameters;
    if (command.p1 === Put.structure) return this.files.define(command.data());
    if (command.p1 === Put.historicalBytes) return this.putHistoricalBytes(command.data());
    return Status.incorrectParameters;
  }

  private putHistoricalBytes(bytes: Uint8Array): number {
    const { storage, probe } = this.hardware;
    if (bytes.length > MAX_HISTORICAL_BYTES) {
      const reason = `an ATR has at most ${MAX_HISTORICAL_BYTES} historical bytes`;
      return refuse(probe, Status.wrongLength, reason);
    }
    HISTORICAL_BYTES.write(storage, bytes.toHex());
    return Status.ok;
  }

  private changeReferenceData(command: CommandApdu): number {
    if (command.p2 !== 0) return Status.incorrectParameters;
    if (command.p1 === Change.puc) return this.lifeCycle.setPuc(command.data());
    if (command.p1 !== Change.pin) return Status.incorrectParameters;
    this.session.lock();
    return this.lifeCycle.setPin(command.data());
  }

  private performOperation(command: CommandApdu, response: FixedBuffer): number {
    if (isDecipher(command)) return this.session.decipher(command, response);
    if (command.parameters !== SIGN) return Status.incorrectParameters;
    if (command.cla !== CHAINING) return this.session.sign(command, response);
    return refuse(this.hardware.probe, Status.chainingNotSupported, "only deciphering may chain");
  }

  private getChallenge(command: CommandApdu, response: FixedBuffer): number {
    const { probe, random } = this.hardware;
    if (command.parameters !== 0) return Status.incorrectParameters;
    if (command.dataLength > 0 || command.expectedLength === 0) {
      return refuse(probe, Status.wrongLength, "GET CHALLENGE takes an Le and no data");
    }
    response.append(random.bytes(command.expectedLength));
    return Status.ok;
  }
}

function isDecipher({ ins, parameters }: CommandApdu): boolean {
  return ins === Instruction.performOperation && DECIPHER.includes(parameters);
}
