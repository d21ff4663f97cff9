import { NO_DATA, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { PIN } from "./memory.ts";
import { ElementStatus, encodePin, PIN_DIGITS, supports, type Version } from "./protocol.ts";

export const SESSION_CHART = defineChart("session", { closed: ["open"], open: ["closed"] });

/** The PIN opens a session, in which the card signs invoices. */
export class Session extends Machine<StateOf<typeof SESSION_CHART>> {
  constructor(private readonly hardware: Hardware, private readonly version: Version) {
    super(SESSION_CHART, hardware.probe);
  }

  verifyPin(candidate: Uint8Array): Outcome {
    const { storage } = this.hardware;
    this.close();
    if (PIN.triesLeft(storage) === 0) {
      return new Refusal(ElementStatus.pinBlocked, "the PIN is blocked for good");
    }
    if (candidate.length !== PIN_DIGITS) {
      return new Refusal(ElementStatus.wrongPinSize, `the PIN is ${PIN_DIGITS} bytes`);
    }
    const expected = encodePin(decodeLatin1(PIN.reveal(storage)), this.version);
    if (!PIN.attempt(storage, equalBytes(expected, candidate))) {
      const tries = PIN.triesLeft(storage);
      const reason = `wrong PIN${this.formatAdvice(candidate)}; tries left: ${tries}`;
      return new Refusal(ElementStatus.wrongPin, reason);
    }
    this.enter("open");
    return NO_DATA;
  }

  checkOpen(): Refusal | undefined {
    if (this.state === "open") return undefined;
    return new Refusal(ElementStatus.pinRequired, "send PIN Verify after each reset and SELECT");
  }

  close(): void {
    this.ensure("closed");
  }

  /** A host written for another version would otherwise lock the card without learning why. */
  private formatAdvice(candidate: Uint8Array): string {
    const digits = encodePin("0123456789", this.version);
    if (candidate.every((byte) => digits.includes(byte))) return "";
    const format = supports(this.version, "asciiPin") ? "ASCII, 30 to 39" : "values, 00 to 09";
    return ` (version ${this.version.join(".")} takes its digits as ${format})`;
  }
}
