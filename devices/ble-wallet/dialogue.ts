import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import type { Context } from "./context.ts";
import type { Payment } from "./payment.ts";
import { type Keyword, Wait } from "./protocol.ts";

export const DIALOGUE_CHART = defineChart("dialogue", {
  idle: ["unlocking", "payment-pin", "confirming-address"],
  unlocking: ["idle"],
  "payment-pin": ["confirming-payment", "idle"],
  "confirming-payment": ["approved", "idle"],
  approved: ["idle"],
  "confirming-address": ["idle"],
});

export interface Command {
  readonly keyword: Keyword;
  /** All that follows the keyword. */
  readonly argument: string;
  readonly base64: boolean;
}

export interface UnlockListener {
  unlocked(command: Command): void;
  /** `reply` is the document's word for what happened. */
  stayedLocked(command: Command, reason: string, reply: string): void;
}

/** Whatever the device is asking its user, one thing at a time. */
export class Dialogue extends Machine<StateOf<typeof DIALOGUE_CHART>> implements TimerOwner {
  /** The command that waits for the device to be unlocked. */
  private held: Command | undefined;
  private payment: Payment | undefined;
  private readonly limit: Timer;

  constructor(private readonly context: Context, private readonly listener: UnlockListener) {
    super(DIALOGUE_CHART, context.hardware.probe);
    this.limit = context.hardware.createTimer("user", this);
  }

  get asking(): boolean {
    return this.state !== "idle" && this.state !== "approved";
  }

  askToUnlock(command: Command): void {
    this.ask("unlocking", ["Enter PIN to unlock"], "pin");
    this.held = command;
  }

  askToPay(payment: Payment): void {
    this.ask("payment-pin", ["Enter PIN to sign"], "pin");
    this.payment = payment;
  }

  askAboutAddress(chain: string, address: string): void {
    this.ask("confirming-address", [`Confirm ${chain} address`, address], "confirm-address");
  }

  /** An approval is good for one attempt to sign. */
  takeApproval(): Payment | undefined {
    if (this.state !== "approved") return undefined;
    const { payment } = this;
    this.close();
    return payment;
  }

  pinTyped(right: boolean): void {
    const { held, payment, state } = this;
    if (state === "idle") return this.context.rest();
    if (!right) return this.decline("the user typed a wrong PIN", "PIN_SIGN_FAIL");
    if (held !== undefined) {
      this.close();
      this.listener.unlocked(held);
    } else if (state === "payment-pin" && payment !== undefined) {
      this.context.reply("PIN_SIGN_READY");
      this.proceed("confirming-payment", this.describe(payment), "confirm-payment");
    }
  }

  approve(): void {
    if (this.state === "confirming-payment") {
      this.proceed("approved", ["Approved", "Waiting for the transaction"]);
      this.context.reply("Signed_OK");
    } else if (this.state === "confirming-address") {
      this.close();
      this.context.reply("Address_OK");
    }
  }

  decline(reason: string, pinReply = "PIN_SIGN_CANCEL"): void {
    const { context, held, state } = this;
    this.close();
    if (held !== undefined) this.listener.stayedLocked(held, reason, pinReply);
    else if (state === "payment-pin") context.refuse(reason, pinReply);
    else if (state === "confirming-payment") context.refuse(reason, "Signed_REJECT");
    else if (state === "confirming-address") context.refuse(reason, "Address_FAIL");
    else if (state === "approved") context.refuse(`${reason}; the approval is void`);
  }

  timerExpired(): void {
    const missing = this.asking ? "answer from the user" : "sign: from the host";
    this.decline(`no ${missing} in ${Wait.person / 1000} s`);
  }

  close(): void {
    if (this.state === "idle") return;
    this.enter("idle");
    this.held = this.payment = undefined;
    this.limit.stop();
    this.context.rest();
  }

  private describe({ chain, from, to, amount }: Payment): string[] {
    const label = this.context.settings.dialect === "app" ? "Amount" : "Fee";
    return [`Send on ${chain}`, `From ${from}`, `To ${to}`, `${label} ${amount}`];
  }

  private ask(state: Dialogue["state"], lines: string[], prompt: string): void {
    this.close();
    this.proceed(state, lines, prompt);
  }

  private proceed(state: Dialogue["state"], lines: string[], prompt?: string): void {
    this.enter(state);
    this.limit.start(Wait.person);
    this.context.hardware.panel.show(lines, prompt);
  }
}
