import type { Board } from "../../../bus/board.ts";
import type { SmartCard } from "../../../bus/iso7816/smart-card.ts";
import type { Observer } from "../../../bus/observers.ts";
import { GIVE_PIN } from "../../../devices/bobc/blocks.ts";
import { CHARGE, CODES, HABITS, LOCK, SOURCES } from "../../../devices/bobc/memory.ts";
import { Instruction } from "../../../devices/bobc/protocol.ts";
import { balanceOf } from "../../../devices/bobc/sources.ts";
import { totalOf } from "../../../devices/bobc/terms.ts";

/** The stored facts that the card's promises are about. */
interface Ledger {
  readonly payments: number;
  readonly balance: number;
  readonly waiting: number;
  readonly requiresPin: boolean;
  readonly callsLeft: number;
  readonly pin: number;
}

/** Compares the card's memory before and after each command. */
export class PaymentWatch implements Partial<Observer> {
  private before: Ledger | undefined;

  constructor(private readonly board: Board, private readonly broken: (promise: string) => void) {}

  command(): void {
    this.before = this.read();
  }

  power(): void {
    this.before = undefined;
  }

  storageFailed(): void {
    this.before = undefined;
  }

  status(): void {
    if (this.before) this.compare(this.before, this.read());
    this.before = undefined;
  }

  private compare(before: Ledger, after: Ledger): void {
    const { command } = (this.board.firmware as SmartCard).dispatcher;
    const proves = command.ins === Instruction.GiveHeader || command.ins === Instruction.GiveHash;
    if (after.balance > before.balance && !proves) this.broken("only a proof adds to the balance");
    if (before.waiting > 0 && after.waiting > before.waiting) {
      this.broken("a waiting charge is never raised");
    }
    if (after.pin !== before.pin && before.callsLeft > 0) {
      this.broken("a locked card keeps its PIN");
    }
    if (after.payments === before.payments) return;
    if (after.callsLeft === 0) this.broken("a payment locks the card");
    const entitled = before.callsLeft === 0 && GIVE_PIN.decode(command.data()).pin === before.pin;
    if (before.requiresPin && !entitled) this.broken("no payment is signed without its PIN");
  }

  private read(): Ledger {
    const { storage } = this.board;
    const charge = CHARGE.read(storage);
    return {
      payments: HABITS.require(storage).payments,
      balance: balanceOf(SOURCES.require(storage)),
      waiting: charge ? totalOf(charge) : 0,
      requiresPin: charge?.requiresPin ?? true,
      callsLeft: LOCK.require(storage).callsLeft,
      pin: CODES.require(storage).pin,
    };
  }
}
