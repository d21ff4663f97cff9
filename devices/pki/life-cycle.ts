import type { CommandApdu } from "../../firmware/card/apdu.ts";
import type { Pin } from "../../firmware/card/pin.ts";
import { Status, triesLeftStatus } from "../../firmware/card/status.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { PIN, PUC, readSlot, STAGE, type Stage } from "./memory.ts";
import { MAX_PIN_DIGITS, MIN_PIN_DIGITS, PUC_DIGITS, ROLES, StateCode, TRIES } from "./protocol.ts";
import { refuse } from "./refusal.ts";

export const LIFE_CYCLE_CHART = defineChart("pki life cycle", {
  /** Left at once, for the stage that is stored. */
  starting: ["initial", "prepersonalised", "personalised"],
  initial: ["prepersonalised"],
  prepersonalised: ["initial", "personalised"],
  personalised: [],
});

/** How far personalisation has come, and the commands that move it on. */
export class LifeCycle extends Machine<StateOf<typeof LIFE_CYCLE_CHART>> {
  constructor(private readonly hardware: Hardware) {
    super(LIFE_CYCLE_CHART, hardware.probe);
    this.enter(STAGE.require(hardware.storage));
  }

  /** Refuses a command that belongs to another stage. */
  refuseNow(status: number): number {
    return refuse(this.probe, status, `this command is not available in the ${this.state} state`);
  }

  setState({ p2, dataLength }: CommandApdu): number {
    if (this.state === "personalised") return this.refuseNow(Status.conditionsNotSatisfied);
    if (dataLength > 0) return Status.wrongLength;
    if (p2 === StateCode.initial) return this.moveTo("initial");
    if (p2 !== StateCode.prepersonalised) {
      return refuse(this.probe, Status.wrongData, "the state can be set to 01 or 02 only");
    }
    for (const role of ROLES) {
      const { id, key } = readSlot(this.hardware.storage, role);
      if (!id || !key) this.probe.note(`the ${role} key lacks an identifier or five sound parts`);
    }
    return this.moveTo("prepersonalised");
  }

  setPuc(code: Uint8Array): number {
    if (this.state !== "initial") return this.refuseNow(Status.conditionsNotSatisfied);
    const rule = `the PUC is ${PUC_DIGITS} ASCII digits`;
    if (code.length !== PUC_DIGITS) return refuse(this.probe, Status.wrongLength, rule);
    if (!isDigits(code)) return refuse(this.probe, Status.wrongData, rule);
    PUC.set(this.hardware.storage, code, TRIES);
    return Status.ok;
  }

  /** Sets, changes or unblocks the PIN. */
  setPin(data: Uint8Array): number {
    const { storage, probe } = this.hardware;
    if (this.state === "initial") return this.refuseNow(Status.conditionsNotSatisfied);
    if (!PUC.exists(storage)) {
      return refuse(probe, Status.conditionsNotSatisfied, "no PUC was set in the initial state");
    }
    const code = data.subarray(PUC_DIGITS);
    const rule = `send the PUC, then a PIN of ${MIN_PIN_DIGITS} to ${MAX_PIN_DIGITS} ASCII digits`;
    if (!isPinLength(code.length)) return refuse(probe, Status.wrongLength, rule);
    const status = checkCode(this.hardware, PUC, data.subarray(0, PUC_DIGITS));
    if (status !== Status.ok) return status;
    if (!isDigits(code)) return refuse(probe, Status.wrongData, rule);
    PIN.set(storage, code, TRIES);
    return this.moveTo("personalised");
  }

  private moveTo(stage: Stage): number {
    STAGE.write(this.hardware.storage, stage);
    this.ensure(stage);
    return Status.ok;
  }
}

export function isPinLength(length: number): boolean {
  return length >= MIN_PIN_DIGITS && length <= MAX_PIN_DIGITS;
}

export function checkCode({ storage }: Hardware, code: Pin, candidate: Uint8Array): number {
  return code.check(storage, candidate) ? Status.ok : triesLeftStatus(code.triesLeft(storage));
}

function isDigits(code: Uint8Array): boolean {
  return /^\d+$/.test(decodeLatin1(code));
}
