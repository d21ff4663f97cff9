/** The PIV Card Application: "Interfaces for Personal Identity Verification", SP 800-73-4. */

import type { FixedBuffer } from "../../firmware/buffers.ts";
import { type CommandApdu, SELECT } from "../../firmware/card/apdu.ts";
import type { Applet, Transport } from "../../firmware/card/applet.ts";
import { Status } from "../../firmware/card/status.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Administrator } from "./administrator.ts";
import { CIPHERS, KEY_TYPES, SUITES } from "./algorithms.ts";
import { Cardholder, Verify } from "./cardholder.ts";
import { Channel } from "./channel.ts";
import { getData, putData } from "./data.ts";
import { generateKeyPair, useKey } from "./keys.ts";
import { MESSAGING_KEY } from "./memory.ts";
import {
  AID,
  Dynamic,
  Instruction,
  INSTRUCTIONS,
  NIST_RID,
  PLAIN_CLASS,
  Reference,
  SECURE_CLASS,
  Slot,
} from "./protocol.ts";
import { parseWrapped, type Path, Request } from "./request.ts";
import { getSerial, getVersion, importKey, setManagementKey } from "./yubico.ts";

const LABEL = encodeLatin1("Solderless PIV");
const Property = {
  template: 0x61,
  identifier: 0x4f,
  authority: 0x79,
  label: 0x50,
  algorithms: 0xac,
  algorithm: 0x80,
  objectIdentifier: 0x06,
} as const;

const ADMINISTRATIVE: readonly number[] = [
  Instruction.putData,
  Instruction.generateKeyPair,
  Instruction.importKey,
  Instruction.setManagementKey,
];
const CONTACT_ONLY: readonly number[] = [...ADMINISTRATIVE, Instruction.resetRetryCounter];

export class PivApplet implements Applet {
  readonly aid = AID;
  readonly instructions = INSTRUCTIONS;
  private readonly cardholder: Cardholder;
  private readonly administrator: Administrator;
  private readonly channel: Channel;

  constructor(private readonly hardware: Hardware, private readonly transport: Transport) {
    this.cardholder = new Cardholder(hardware);
    this.administrator = new Administrator(hardware);
    this.channel = new Channel(hardware);
  }

  /** Selecting it again changes no security status. */
  select(_command: CommandApdu, response: FixedBuffer): number {
    const messaging = MESSAGING_KEY.read(this.hardware.storage);
    const suites = messaging === undefined ? [] : [SUITES[messaging.suite]];
    // The suite goes first, because OpenSC looks for it in the first entry only.
    const algorithms = [...suites, ...Object.values(CIPHERS), ...Object.values(KEY_TYPES)]
      .map(({ id }) => encodeTlv(Property.algorithm, Uint8Array.of(id)));
    response.append(encodeTlv(
      Property.template,
      encodeTlv(Property.identifier, AID),
      encodeTlv(Property.authority, encodeTlv(Property.identifier, NIST_RID)),
      encodeTlv(Property.label, LABEL),
      encodeTlv(
        Property.algorithms,
        ...algorithms,
        encodeTlv(Property.objectIdentifier, Uint8Array.of(0)),
      ),
    ));
    return Status.ok;
  }

  isSlow(instruction: number): boolean {
    return instruction === Instruction.generateKeyPair;
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    const { cla, ins, p1, p2 } = command;
    if (cla !== PLAIN_CLASS && cla !== SECURE_CLASS) return Status.classNotSupported;
    const secured = cla === SECURE_CLASS;
    const run = (data: Uint8Array): number => {
      const request = new Request(p1, p2, data, this.path(secured), response, this.hardware.probe);
      return this.admit(ins, request) ?? this.run(ins, request, secured);
    };
    const status = secured ? this.channel.exchange(command, response, run) : run(command.data());
    if (ins !== Instruction.verify) this.cardholder.moveOn();
    return status;
  }

  private path(secured: boolean): Path {
    if (!this.transport.contactless) return "contact";
    if (!secured) return "contactless";
    return this.channel.isVirtualContact ? "virtual-contact" : "secure";
  }

  /** The status that refuses the command by Table 2 of Part 2, if any does. */
  private admit(instruction: number, request: Request): number | undefined {
    const name = INSTRUCTIONS[instruction];
    if (CONTACT_ONLY.includes(instruction) && request.path !== "contact") {
      return request.refuse(Status.functionNotSupported, `${name} needs the contact interface`);
    }
    if (ADMINISTRATIVE.includes(instruction) && this.administrator.state !== "authenticated") {
      return request.refuse(Status.securityStatusNotSatisfied, `${name} needs the management key`);
    }
    return undefined;
  }

  private run(instruction: number, request: Request, secured: boolean): number {
    const { storage } = this.hardware;
    switch (instruction) {
      case SELECT:
        return Status.notFound;
      case Instruction.getData:
        return getData(request, storage, this.cardholder);
      case Instruction.verify:
        return this.verify(request);
      case Instruction.changeReferenceData:
        return this.cardholder.changeReferenceData(request);
      case Instruction.resetRetryCounter:
        return this.cardholder.resetRetryCounter(request);
      case Instruction.generalAuthenticate:
        return this.authenticate(request, secured);
      case Instruction.putData:
        return putData(request, storage);
      case Instruction.generateKeyPair:
        return generateKeyPair(request, this.hardware);
      case Instruction.getVersion:
        return getVersion(request);
      case Instruction.getSerial:
        return getSerial(request, storage);
      case Instruction.importKey:
        return importKey(request, storage);
      case Instruction.setManagementKey:
        return setManagementKey(request, storage);
      default:
        return Status.instructionNotSupported;
    }
  }

  private verify(request: Request): number {
    if (request.p1 !== Verify.present && request.p1 !== Verify.logOut) {
      return request.refuse(Status.incorrectParameters, "P1 must be 00 or FF");
    }
    if (request.p2 === Reference.pairingCode) return this.channel.verifyPairingCode(request);
    return this.cardholder.verify(request);
  }

  private authenticate(request: Request, secured: boolean): number {
    const template = parseWrapped(request.data, Dynamic.template);
    if (template === undefined) {
      return request.refuse(Status.wrongData, "the data must be one well-formed template, tag 7C");
    }
    if (request.p2 === Slot.management) return this.administrator.authenticate(request, template);
    if (request.p2 !== Slot.secureMessaging) {
      return useKey(request, template, this.hardware.storage, this.cardholder);
    }
    if (secured) return request.refuse(Status.incorrectParameters, "establish keys with CLA 00");
    return this.channel.open(request, template);
  }
}
