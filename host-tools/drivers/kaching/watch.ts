import type { Board } from "../../../bus/board.ts";
import type { SmartCard } from "../../../bus/iso7816/smart-card.ts";
import type { Observer } from "../../../bus/observers.ts";
import { COINS, PIN } from "../../../devices/kaching/memory.ts";
import { Instruction, parseRequest, PIN_STATUSES } from "../../../devices/kaching/protocol.ts";
import { totalOf } from "../../../devices/kaching/wallet.ts";
import { Refusal } from "../../../firmware/card/refusal.ts";
import { Status } from "../../../firmware/card/status.ts";
import { equalBytes } from "../../../firmware/codec/bytes.ts";

/** Holds a card with no `no-pin-limit` to its promises, from its traffic and its storage alone. */
export class PaymentWatch implements Partial<Observer> {
  /** As they stood when the running command began. */
  private before: { readonly tries: number; readonly balance: number } | undefined;
  /** What the latest template was for, until it is committed. */
  private amount: number | undefined;
  private pinWasRight = false;

  constructor(private readonly board: Board, private readonly broken: (promise: string) => void) {}

  power(): void {
    this.before = this.amount = undefined;
  }

  command(): void {
    this.before = { tries: PIN.triesLeft(this.board.storage), balance: this.balance };
  }

  status(status: number | string): void {
    const { before } = this;
    this.before = undefined;
    if (before === undefined) return;
    const { command } = (this.board.firmware as SmartCard).dispatcher;
    const done = status === Status.ok ? command.ins : undefined;
    if (command.ins === Instruction.getTemplate) {
      this.checkRequest(command.data(), Number(status), before.tries);
    }
    if (done === Instruction.getSignatures && (this.amount ?? 1) > 0 && !this.pinWasRight) {
      this.broken("no money is signed away without the PIN");
    }
    if (done === Instruction.commit) this.checkCommit(before.balance - this.balance);
    else if (before.balance !== this.balance) this.broken("only a commit moves money");
  }

  private get balance(): number {
    return totalOf(COINS.require(this.board.storage));
  }

  private checkRequest(data: Uint8Array, status: number, triesBefore: number): void {
    const { storage } = this.board;
    const request = parseRequest(data);
    if (request instanceof Refusal) return;
    const right = triesBefore > 0 && equalBytes(PIN.reveal(storage), request.pin);
    const wrong = request.pin.length > 0 && !right;
    if (status === Status.ok) {
      if (wrong || triesBefore === 0) this.broken("a wrong or blocked PIN is never accepted");
      this.amount = request.amount;
      this.pinWasRight = right;
    }
    const paid = PIN.triesLeft(storage) === Math.max(triesBefore - 1, 0);
    if (wrong && PIN_STATUSES.includes(status) && !paid) {
      this.broken("a wrong PIN always costs a try");
    }
  }

  private checkCommit(loss: number): void {
    if (this.amount === undefined) this.broken("a template is committed once");
    else if (loss > this.amount) this.broken("the card never loses more than the amount");
    this.amount = undefined;
  }
}
