/** VERIFY, CHANGE REFERENCE DATA and RESET RETRY COUNTER: SP 800-73-4 Part 2, 3.2.1 to 3.2.3. */

import { Status, triesLeftStatus } from "../../firmware/card/status.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { fingerprintsMatch, isFingerprint, MAX_MINUTIAE, MIN_MINUTIAE } from "./matcher.ts";
import { CREDENTIALS } from "./memory.ts";
import { type Condition, Policy, policyHas } from "./objects.ts";
import { Reference } from "./protocol.ts";
import type { Request } from "./request.ts";

/** `just-verified` lasts for one command, and only that command may use the signature key. */
export const CARDHOLDER_CHART = defineChart("piv-cardholder", {
  unverified: ["just-verified"],
  "just-verified": ["verified", "unverified"],
  verified: ["just-verified", "unverified"],
});

export const CODE_BYTES = 8;
export const PADDING = 0xff;
/** P1 of VERIFY. */
export const Verify = { present: 0x00, logOut: 0xff } as const;
/** The intermediate retry value: tries that only the contact interface may spend. */
const RESERVED_TRIES = 1;
const PIN_IN_HEX = /^(3\d){6,8}(ff)*$/;
const PIN_FORMAT = "a PIN is 6 to 8 digits, padded to 8 bytes with FF";

export class Cardholder extends Machine<StateOf<typeof CARDHOLDER_CHART>> {
  /** The key references whose security status is true. */
  private verified: number[] = [];

  constructor(private readonly hardware: Hardware) {
    super(CARDHOLDER_CHART, hardware.probe);
  }

  satisfies(condition: Condition): boolean {
    if (condition === "pin") return this.verified.some(isPin);
    return condition === "always" || this.state !== "unverified";
  }

  /** A command other than VERIFY has run. */
  moveOn(): void {
    if (this.state === "just-verified") this.enter("verified");
  }

  verify(request: Request): number {
    const { p1, p2: reference, data } = request;
    if (reference === Reference.puk || !this.has(reference)) return refuseReference(request);
    if (isPin(reference) ? !request.hasContact : request.path === "contactless") {
      return request.refuseContactless(Status.functionNotSupported, "VERIFY");
    }
    if (p1 === Verify.logOut) return this.logOut(request);
    if (data.length === 0) return this.report(request);
    if (isPin(reference) && !isWellFormedPin(data)) {
      return request.refuse(Status.wrongData, PIN_FORMAT);
    }
    if (!isPin(reference) && !isFingerprint(data)) {
      const format = `${MIN_MINUTIAE} to ${MAX_MINUTIAE} minutiae of 3 bytes`;
      return request.refuse(Status.wrongData, `a fingerprint is ${format}`);
    }
    const status = this.compare(request, reference, data);
    if (status === Status.ok) this.grant(reference);
    return status;
  }

  changeReferenceData(request: Request): number {
    const { p1, p2: reference, data } = request;
    if (p1 !== 0) return request.refuse(Status.incorrectParameters, "P1 must be 00");
    const isPuk = reference === Reference.puk;
    if (!isPuk && !(isPin(reference) && this.has(reference))) return refuseReference(request);
    if (isPuk && request.path !== "contact") {
      return request.refuse(Status.functionNotSupported, "the PUK needs the contact interface");
    }
    if (!request.hasContact) {
      return request.refuseContactless(Status.functionNotSupported, "changing a PIN");
    }
    const [present, next] = splitCodes(data);
    if (next.length !== CODE_BYTES || !(isPuk || [present, next].every(isWellFormedPin))) {
      return request.refuse(Status.wrongData, `send the old code, then the new; ${PIN_FORMAT}`);
    }
    const status = this.compare(request, reference, present);
    if (status !== Status.ok) return status;
    CREDENTIALS[reference].set(this.hardware.storage, next);
    if (!isPuk) this.grant(reference);
    return Status.ok;
  }

  resetRetryCounter(request: Request): number {
    if (request.p1 !== 0) return request.refuse(Status.incorrectParameters, "P1 must be 00");
    if (request.p2 !== Reference.pin) return refuseReference(request);
    const [puk, pin] = splitCodes(request.data);
    if (!isWellFormedPin(pin)) {
      return request.refuse(Status.wrongData, `send the PUK, then the new PIN; ${PIN_FORMAT}`);
    }
    const status = this.compare(request, Reference.puk, puk);
    if (status === Status.ok) CREDENTIALS[Reference.pin].set(this.hardware.storage, pin);
    else if (status !== Status.authenticationBlocked) this.revoke(Reference.pin);
    return status;
  }

  private has(reference: number): boolean {
    const { storage } = this.hardware;
    if (reference === Reference.pin) return true;
    if (!(reference in CREDENTIALS) || !CREDENTIALS[reference].exists(storage)) return false;
    return policyHas(storage, isPin(reference) ? Policy.globalPin : Policy.fingerprint);
  }

  private logOut(request: Request): number {
    if (request.data.length > 0) return request.refuse(Status.wrongData, "P1 FF takes no data");
    this.revoke(request.p2);
    return Status.ok;
  }

  private report(request: Request): number {
    if (this.verified.includes(request.p2)) return Status.ok;
    const tries = this.triesLeft(request, request.p2);
    return tries > 0 ? triesLeftStatus(tries) : Status.authenticationBlocked;
  }

  /** Spends a try. A miss also takes away what this reference had earned. */
  private compare(request: Request, reference: number, candidate: Uint8Array): number {
    if (this.triesLeft(request, reference) <= 0) return Status.authenticationBlocked;
    const { storage } = this.hardware;
    const credential = CREDENTIALS[reference];
    const match = isPin(reference) || reference === Reference.puk ? equalBytes : fingerprintsMatch;
    if (credential.attempt(storage, match(credential.reveal(storage), candidate))) return Status.ok;
    this.revoke(reference);
    return triesLeftStatus(this.triesLeft(request, reference));
  }

  private triesLeft({ path }: Request, reference: number): number {
    const reserved = path === "contact" ? 0 : RESERVED_TRIES;
    return CREDENTIALS[reference].triesLeft(this.hardware.storage) - reserved;
  }

  private grant(reference: number): void {
    if (!this.verified.includes(reference)) this.verified.push(reference);
    this.ensure("just-verified");
  }

  private revoke(reference: number): void {
    this.verified = this.verified.filter((other) => other !== reference);
    if (this.verified.length === 0) this.ensure("unverified");
    else this.moveOn();
  }
}

function isPin(reference: number): boolean {
  return reference === Reference.pin || reference === Reference.globalPin;
}

function isWellFormedPin(code: Uint8Array): boolean {
  return code.length === CODE_BYTES && PIN_IN_HEX.test(code.toHex());
}

function splitCodes(data: Uint8Array): [Uint8Array, Uint8Array] {
  return [data.subarray(0, CODE_BYTES), data.subarray(CODE_BYTES)];
}

function refuseReference(request: Request): number {
  const reason = `this command has no key reference ${formatHexNumber(request.p2)} on this card`;
  return request.refuse(Status.referenceNotFound, reason);
}
