import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { checkLength, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { PIN } from "./memory.ts";
import { checkParameters } from "./parameters.ts";
import { NONCE_BYTES, PIN_BYTES, SamStatus } from "./protocol.ts";

export const SESSION_CHART = defineChart("session", { closed: ["open"], open: ["closed"] });

/** The PIN buys a nonce, which must end every later command (section 2.3). */
export class Session extends Machine<StateOf<typeof SESSION_CHART>> {
  private readonly nonce = new Uint8Array(NONCE_BYTES);

  constructor(private readonly hardware: Hardware) {
    super(SESSION_CHART, hardware.probe);
  }

  verifyPin(command: CommandApdu): Outcome {
    const { storage, random } = this.hardware;
    const candidate = command.data();
    const refusal = checkParameters(command) ??
      checkLength(candidate, PIN_BYTES, "the PIN's six characters");
    if (refusal) return refusal;
    this.close();
    if (PIN.triesLeft(storage) === 0) {
      return new Refusal(SamStatus.identityBlocked, "the PIN is blocked for good");
    }
    if (!PIN.check(storage, candidate)) {
      const reason = `wrong PIN; tries left: ${PIN.triesLeft(storage)}`;
      return new Refusal(SamStatus.authenticationFailed, reason);
    }
    this.enter("open");
    this.nonce.set(random.bytes(NONCE_BYTES));
    return this.nonce;
  }

  /** Gives what the command carries before its nonce. */
  authorize(command: CommandApdu): Uint8Array | Refusal {
    if (this.state === "closed") {
      const reason = "no session is open; send VERIFY_PIN after each reset and each SELECT";
      return new Refusal(SamStatus.unauthorized, reason);
    }
    const data = command.data();
    if (equalBytes(this.nonce, data.subarray(-NONCE_BYTES))) return data.slice(0, -NONCE_BYTES);
    const reason = "the data does not end with the nonce of the latest VERIFY_PIN";
    return new Refusal(SamStatus.unauthorized, reason);
  }

  close(): void {
    this.ensure("closed");
  }
}
