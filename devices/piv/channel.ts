/** The life of a secure messaging session, and the pairing code that makes it a virtual contact. */

import type { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { Status } from "../../firmware/card/status.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { findTlv } from "../../firmware/codec/tlv.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { SUITES } from "./algorithms.ts";
import { Verify } from "./cardholder.ts";
import { Envelope } from "./envelope.ts";
import { establish } from "./establishment.ts";
import { MESSAGING_KEY } from "./memory.ts";
import { Element, ObjectTag, Policy, policyHas, readObject } from "./objects.ts";
import { Dynamic, Instruction } from "./protocol.ts";
import type { Request, Template } from "./request.ts";

export const CHANNEL_CHART = defineChart("piv-channel", {
  closed: ["open"],
  open: ["paired", "closed"],
  paired: ["open", "closed"],
});

const SECURABLE: readonly number[] = [
  Instruction.getData,
  Instruction.verify,
  Instruction.changeReferenceData,
  Instruction.generalAuthenticate,
];
const PAIRING_CODE_IN_HEX = /^(3\d){8}$/;

export class Channel extends Machine<StateOf<typeof CHANNEL_CHART>> {
  private envelope: Envelope | undefined;

  constructor(private readonly hardware: Hardware) {
    super(CHANNEL_CHART, hardware.probe);
  }

  get isVirtualContact(): boolean {
    const { storage } = this.hardware;
    return policyHas(storage, Policy.virtualContact) &&
      (this.state === "paired" || policyHas(storage, Policy.withoutPairing));
  }

  /** GENERAL AUTHENTICATE with key 04. */
  open(request: Request, template: Template): number {
    this.close();
    const card = MESSAGING_KEY.read(this.hardware.storage);
    if (card === undefined) {
      return request.refuse(Status.incorrectParameters, "this card has no secure messaging");
    }
    const { id, curve } = SUITES[card.suite];
    if (request.p1 !== id) {
      const reason = `the cipher suite is ${card.suite}, so P1 must be ${formatHexNumber(id)}`;
      return request.refuse(Status.incorrectParameters, reason);
    }
    const offer = template.get(Dynamic.challenge);
    const established = offer && establish(card, offer, this.hardware.random);
    if (established === undefined) {
      const fields = `control byte 00, an 8-byte identifier and an uncompressed ${curve} point`;
      return request.refuse(Status.wrongData, `81 must hold ${fields}`);
    }
    this.envelope = new Envelope(established.keys);
    this.enter("open");
    return request.answerDynamic(Dynamic.response, established.answer);
  }

  /** Unwraps `command` for `run`, and wraps the status it returns and the data it leaves. */
  exchange(command: CommandApdu, response: FixedBuffer, run: (data: Uint8Array) => number): number {
    const { envelope } = this;
    if (MESSAGING_KEY.read(this.hardware.storage) === undefined) {
      return this.fail(Status.secureMessagingNotSupported, "this card has none");
    }
    if (!SECURABLE.includes(command.ins)) {
      return this.fail(Status.secureMessagingNotSupported, "it is not for this instruction");
    }
    if (envelope === undefined) {
      return this.fail(Status.securityStatusNotSatisfied, "establish keys with key 04 first");
    }
    const data = envelope.unwrap(command);
    if ("reason" in data) return this.fail(data.status, data.reason);
    const status = run(data);
    const wrapped = envelope.wrap(response.toBytes(), status);
    response.clear();
    response.append(wrapped);
    return Status.ok;
  }

  /** VERIFY with key reference 98, which has no retry counter. */
  verifyPairingCode(request: Request): number {
    const { storage } = this.hardware;
    const code = findTlv(readObject(storage, ObjectTag.pairingCode), Element.pairingCode);
    if (code === undefined || !policyHas(storage, Policy.virtualContact)) {
      return request.refuse(Status.referenceNotFound, "this card has no pairing code");
    }
    if (request.path === "contactless") {
      return request.refuse(Status.functionNotSupported, "the pairing code needs secure messaging");
    }
    if (request.p1 === Verify.logOut) {
      if (request.data.length > 0) return request.refuse(Status.wrongData, "P1 FF takes no data");
      this.pair(false);
      return Status.ok;
    }
    if (request.data.length === 0) {
      return this.state === "paired" ? Status.ok : Status.verificationFailed;
    }
    if (!PAIRING_CODE_IN_HEX.test(request.data.toHex())) {
      return request.refuse(Status.wrongData, "a pairing code is 8 digits");
    }
    const matches = equalBytes(code, request.data);
    this.pair(matches);
    return matches ? Status.ok : Status.verificationFailed;
  }

  /** Without a session, which the contact interface allows, there is nothing to pair. */
  private pair(paired: boolean): void {
    if (this.state !== "closed") this.ensure(paired ? "paired" : "open");
  }

  private fail(status: number, reason: string): number {
    this.probe.note(`secure messaging: ${reason}`);
    this.close();
    return status;
  }

  private close(): void {
    this.envelope = undefined;
    this.ensure("closed");
  }
}
