import type { Board } from "../../../bus/board.ts";
import type { Input } from "../../../bus/input.ts";
import type { Observer } from "../../../bus/observers.ts";
import type { Quantum } from "../../../devices/quantum/firmware.ts";
import { readUsers } from "../../../devices/quantum/memory.ts";
import { SESSION_CHART } from "../../../devices/quantum/session.ts";

const SUCCESS = 0;
/** The commands that use, reveal or destroy a secret. */
const GUARDED: readonly unknown[] = [
  "SignTransaction",
  "GetWalletData",
  "DelWallet",
  "GetPasswordData",
  "DelPassword",
  "Get2FA",
  "Del2FA",
  "IncCntr2FA",
  "SetCntr2FA",
  "ClearMemory",
];

/** Holds what the device does against what a person really typed and pressed. */
export class ConsentWatch implements Partial<Observer> {
  /** In the present event. */
  private typed: string | undefined;
  /** These two are of the command in hand. */
  private unlocked = false;
  private confirmed = false;
  /** Of the transaction that was confirmed last. */
  private inputsLeft = 0;

  constructor(private readonly board: Board, private readonly broken: (promise: string) => void) {}

  handled(input: Input): void {
    if ("signal" in input) this.typed = input.text;
    if ("button" in input && input.button === "ok") this.confirmed = true;
  }

  ended(): void {
    this.typed = undefined;
  }

  transition(machine: string, _from: string, to: string): void {
    if (machine !== SESSION_CHART.name || to !== "unlocked") return;
    this.inputsLeft = 0;
    if (readUsers(this.board.storage).some(({ pin }) => pin === this.typed)) return;
    this.broken("only a user's PIN unlocks the device");
  }

  command(name: string): void {
    if (!GUARDED.includes(name)) return;
    this.unlocked = this.firmware.session.state === "unlocked";
    this.confirmed = false;
  }

  status(code: number | string): void {
    const { Command: name, Input: position } = this.firmware.request;
    if (code !== SUCCESS || !GUARDED.includes(name)) return;
    const agreed = name === "SignTransaction" ? this.spendApproval(position) : this.confirmed;
    if (!this.unlocked) this.broken(`${name} needs the device unlocked`);
    if (!agreed) this.broken(`${name} needs the user's OK`);
  }

  private get firmware(): Quantum {
    return this.board.firmware as Quantum;
  }

  /** One OK covers all the inputs of a transaction, and `position` is like "1/4". */
  private spendApproval(position: unknown): boolean {
    if (this.confirmed) this.inputsLeft = Number(String(position).split("/")[1]);
    return this.inputsLeft-- > 0;
  }
}
