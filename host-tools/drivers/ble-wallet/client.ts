import { Wait } from "../../../devices/ble-wallet/protocol.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Port } from "../driver.ts";
import { Line } from "./line.ts";

export const DEVICE_PATIENCE = 5 * SECOND;
/** The device gives up on its user first. */
export const USER_PATIENCE = Wait.person + DEVICE_PATIENCE;

/** Replies that only say that a step went well, and come before the one that is awaited. */
const PROGRESS = ["PIN_OK", "PIN_SIGN_READY"];

const REFUSALS: readonly (readonly [RegExp, string])[] = [
  [/^PIN_FAIL$/, "the pairing code is wrong, or has run out"],
  [/^PIN_SIGN_FAIL$/, "a wrong PIN was typed on the device"],
  [/^PIN_SIGN_CANCEL$/, "the user cancelled, or typed no PIN in time"],
  [/^ACCOUNT_ID_FAIL$/, "the account id is not this wallet's"],
  [/^Signed_REJECT$/, "the payment was rejected"],
  [/^signResult:(\w*,)?ERROR$/, "the data is malformed, or is not the payment that was approved"],
  [/^Address_FAIL$/, "the address was not confirmed"],
  [/^OTA_FAIL$/, "the update was refused, and the old firmware stays"],
];

/** Sends commands, and turns refusals, surprises and silence into failures. */
export class WalletClient {
  readonly line: Line;

  constructor(port: Port) {
    this.line = new Line(port);
  }

  /** Gives the groups of `pattern` in the reply. Most commands can wait for an unlocking. */
  async ask(command: string, pattern: RegExp, patience = USER_PATIENCE): Promise<string[]> {
    await this.line.send(command);
    return await this.expect(command.split(":")[0], pattern, patience);
  }

  async expect(subject: string, pattern: RegExp, patience: number): Promise<string[]> {
    for (let skipped = 0; skipped <= PROGRESS.length; skipped++) {
      const reply = await this.receive(patience);
      if (reply === undefined) throw new Silence(subject, patience);
      if (PROGRESS.includes(reply)) continue;
      const match = pattern.exec(reply);
      if (match) return match.slice(1);
      throw new Failure(`the device answered ${subject} with ${quote(reply)}`);
    }
    throw new Failure(`the device keeps reporting progress, and does not answer ${subject}`);
  }

  /** The next reply, if one comes. A refusal is thrown. */
  async receive(patience: number): Promise<string | undefined> {
    const reply = await this.line.receive(patience);
    const refusal = REFUSALS.find(([pattern]) => pattern.test(reply ?? ""));
    if (refusal) throw new Failure(`${refusal[1]} (${reply})`);
    return reply;
  }
}

/** For many commands, this is the only way that the protocol has to refuse. */
export class Silence extends Failure {
  constructor(subject: string, milliseconds: number) {
    super(`the device did not answer ${subject} in ${milliseconds / SECOND} s`);
  }
}
