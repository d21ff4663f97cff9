import type { FixedBuffer } from "../../../firmware/buffers.ts";
import type { CommandApdu } from "../../../firmware/card/apdu.ts";
import type { Applet } from "../../../firmware/card/applet.ts";
import { deliver, NO_DATA, type Outcome, Refusal } from "../../../firmware/card/refusal.ts";
import { Status, triesLeftStatus } from "../../../firmware/card/status.ts";
import { viewOf } from "../../../firmware/codec/bytes.ts";
import { encodeTlv, findTlv, readTlv } from "../../../firmware/codec/tlv.ts";
import { exponentOf, modulusOf, rsaCapacity, rsaSign } from "../../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../../firmware/machine.ts";
import { AUTHENTICATION, PKI_PIN } from "../memory.ts";
import { readObjects } from "./files.ts";
import {
  APPLET_FILE,
  KEY_REFERENCE,
  Parameters,
  PKI_AID,
  PKI_INSTRUCTIONS,
  PkiInstruction,
  RSA_PKCS1,
  Tag,
} from "./protocol.ts";

export const PKI_CHART = defineChart("pki", { closed: ["open"], open: ["closed"] });

const TAG_BYTES = 2;
const WRONG_PARAMETERS = new Refusal(Status.incorrectParameters, "P1 and P2 are not supported");

/** Holds the certificate and the key with which an E-SDC opens TLS to TaxCore.API. */
export class PkiApplet extends Machine<StateOf<typeof PKI_CHART>> implements Applet {
  readonly aid = PKI_AID;
  readonly instructions = PKI_INSTRUCTIONS;

  constructor(private readonly hardware: Hardware) {
    super(PKI_CHART, hardware.probe);
  }

  select(_command: CommandApdu, response: FixedBuffer): number {
    response.append(encodeTlv(Tag.application, encodeTlv(Tag.aid, PKI_AID)));
    return Status.ok;
  }

  deselect(): void {
    this.ensure("closed");
  }

  process(command: CommandApdu, response: FixedBuffer): number {
    return deliver(this.run(command, command.data()), response, this.probe);
  }

  private run({ cla, ins, parameters }: CommandApdu, data: Uint8Array): Outcome {
    if (cla !== 0) {
      return new Refusal(Status.classNotSupported, "the PKI applet is selected, and its CLA is 00");
    }
    switch (ins) {
      case PkiInstruction.getData:
        return this.getData(parameters, data);
      case PkiInstruction.verify:
        if (parameters === Parameters.logOut) return this.logOut();
        return parameters === Parameters.pin ? this.verify(data) : WRONG_PARAMETERS;
      case PkiInstruction.manageSecurityEnvironment:
        return parameters === Parameters.setSigningKey ? chooseKey(data) : WRONG_PARAMETERS;
      case PkiInstruction.performSecurityOperation:
        return parameters === Parameters.sign ? this.sign(data) : WRONG_PARAMETERS;
      default:
        return new Refusal(Status.instructionNotSupported, "the PKI applet only reads and signs");
    }
  }

  /** TaxCore's own card reader sends stray bytes after an empty list, so those are ignored. */
  private getData(file: number, data: Uint8Array): Outcome {
    const { tag, value = NO_DATA } = readTlv(data) ?? {};
    if (tag === Tag.keyRequest && file === APPLET_FILE) return this.publicKey(value);
    if (tag !== Tag.list || (value.length !== 0 && value.length !== TAG_BYTES)) {
      return new Refusal(Status.wrongData, "the data must be 5C with one tag, or with none");
    }
    const wanted = value.length === 0 ? undefined : viewOf(value).getUint16(0);
    const objects = readObjects(this.hardware.storage, file, wanted);
    if (objects.length > 0) return objects;
    return new Refusal(Status.referenceNotFound, "the PKI applet has no such data object");
  }

  private publicKey(request: Uint8Array): Outcome {
    const { key } = AUTHENTICATION.require(this.hardware.storage);
    return checkKeyReference(request) ?? encodeTlv(
      Tag.publicKey,
      encodeTlv(Tag.modulus, modulusOf(key)),
      encodeTlv(Tag.exponent, exponentOf(key)),
    );
  }

  /** Without a PIN it only asks whether one is needed. */
  private verify(candidate: Uint8Array): Outcome {
    const { storage } = this.hardware;
    if (PKI_PIN.triesLeft(storage) === 0) {
      return new Refusal(Status.authenticationBlocked, "the PKI applet's PIN is blocked for good");
    }
    if (candidate.length > 0) this.ensure(PKI_PIN.check(storage, candidate) ? "open" : "closed");
    if (this.state === "open") return NO_DATA;
    const tries = PKI_PIN.triesLeft(storage);
    const problem = candidate.length > 0 ? "wrong PIN" : "the PIN is not verified";
    return new Refusal(triesLeftStatus(tries), `${problem}; tries left: ${tries}`);
  }

  private logOut(): Outcome {
    this.ensure("closed");
    return NO_DATA;
  }

  private sign(digestInfo: Uint8Array): Outcome {
    if (this.state === "closed") {
      return new Refusal(Status.securityStatusNotSatisfied, "send VERIFY to the PKI applet first");
    }
    const { key } = AUTHENTICATION.require(this.hardware.storage);
    const capacity = rsaCapacity(key);
    if (digestInfo.length > 0 && digestInfo.length <= capacity) return rsaSign(key, digestInfo);
    return new Refusal(Status.wrongLength, `the data is a DigestInfo of at most ${capacity} bytes`);
  }
}

/** There is one key and one algorithm, so there is nothing to remember. */
function chooseKey(template: Uint8Array): Outcome {
  if (findTlv(template, Tag.algorithm)?.[0] !== RSA_PKCS1) {
    return new Refusal(Status.wrongData, "the algorithm must be 57, RSA-2048 with PKCS #1 v1.5");
  }
  return checkKeyReference(template) ?? NO_DATA;
}

function checkKeyReference(template: Uint8Array): Refusal | undefined {
  if (findTlv(template, Tag.key)?.[0] === KEY_REFERENCE) return undefined;
  return new Refusal(Status.referenceNotFound, "the only key is 81");
}
