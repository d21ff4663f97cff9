/** What the exercises of all cards have in common. */

import type { Board } from "../../bus/board.ts";
import type { Input } from "../../bus/input.ts";
import { type SmartCard, WARM_RESET } from "../../bus/iso7816/smart-card.ts";
import type { Observer } from "../../bus/observers.ts";
import {
  type Command,
  type CommandApdu,
  SELECT,
  SELECT_BY_NAME,
} from "../../firmware/card/apdu.ts";
import type { Dispatcher } from "../../firmware/card/dispatcher.ts";
import type { Pin } from "../../firmware/card/pin.ts";
import { Status } from "../../firmware/card/status.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { rsaKeyFromPrimes, type RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import { Failure } from "../../firmware/errors.ts";
import { CardClient, LostCommand } from "./card.ts";
import type { Session } from "./driver.ts";

/** One SELECT may be lost in putting T=1 right, and another taken as the end of a chain. */
const SPARE_SELECTS = 2;

/** How far below 2^512 and 2^1024 the nearest primes lie, two for each key. */
const PRIME_GAPS = { 1024: [[569n, 629n]], 2048: [[105n, 179n], [1397n, 3177n]] } as const;

/** Keys that take no time to find, and that anybody can factor. */
export function tourKeys(bits: keyof typeof PRIME_GAPS): RsaPrivateKey[] {
  const top = 1n << BigInt(bits / 2);
  return PRIME_GAPS[bits].map(([p, q]) => rsaKeyFromPrimes(top - p, top - q)!);
}

/** Selects the applet. It does so without a reset, which would hide a card that is stuck. */
export async function pingApplet({ port }: Session, aid: Uint8Array): Promise<void> {
  const card = new CardClient(port);
  for (let spare = 0; spare < SPARE_SELECTS; spare++) {
    try {
      const { status } = await card.send({ ins: SELECT, p1: SELECT_BY_NAME, data: aid });
      if (status === Status.ok) return;
    } catch (error) {
      if (!(error instanceof LostCommand)) throw error;
    }
  }
  await card.select(aid);
}

/** Spends a try, as a person who mistypes does. */
export async function presentWrongPin(
  card: Pick<CardClient, "send">,
  verify: Command,
): Promise<void> {
  const { status } = await card.send(verify);
  if (status === Status.ok) throw new Failure("the card accepted a wrong PIN");
}

/** A code that a command presents. */
export interface Guess {
  readonly code: Pin;
  readonly candidate: Uint8Array;
  /** Whether the right one opens the private keys, as a PIN does and a PUK does not. */
  readonly unlocks: boolean;
  /** For a code that need not be equal, such as a fingerprint. */
  matches?(stored: Uint8Array, candidate: Uint8Array): boolean;
}

/** How to read one card's traffic. A `response` is all the data that the command gave. */
export interface PinRules {
  guessIn(command: CommandApdu): Guess | undefined;
  /** Whether this status tells the host that its guess was wrong. */
  saysWrong(status: number): boolean;
  /** Whether a key that needs the PIN has done its work. */
  usedKey(command: CommandApdu, response: Uint8Array): boolean;
  /** Whether the card accepted a PIN that came encrypted, for which we have only its word. */
  acceptedUnseen?(command: CommandApdu, response: Uint8Array): boolean;
}

/** A guess as we judged it, before the card did. */
interface Verdict {
  readonly code: Pin;
  readonly right: boolean;
  readonly triesBefore: number;
}

/**
 * Holds a card to its promises about its codes. It compares each guess with the stored code itself,
 * and never asks the applet whether it thinks that it is unlocked.
 */
export class PinWatch implements Partial<Observer> {
  private unlocked = false;
  /** False for a status that no applet gave, such as the one for part of a chain. */
  private running = false;
  private verdict: Verdict | undefined;

  constructor(
    private readonly rules: PinRules,
    private readonly board: Board,
    private readonly broken: (promise: string) => void,
  ) {}

  power(): void {
    this.unlocked = this.running = false;
  }

  handled(input: Input): void {
    if ("signal" in input && input.signal === WARM_RESET) this.power();
  }

  /** The try was not stored, so the guess must not count. */
  storageFailed(): void {
    this.power();
  }

  command(): void {
    const guess = this.rules.guessIn(this.dispatcher.command);
    this.running = true;
    this.verdict = guess?.code.exists(this.board.storage) ? this.judge(guess) : undefined;
    if (this.verdict?.right && guess?.unlocks) this.unlocked = true;
  }

  status(status: number | string): void {
    if (!this.running) return;
    this.running = false;
    if (this.verdict?.right === false) this.checkRefusal(this.verdict, Number(status));
    if (!this.unlocked) this.checkLocked();
  }

  private get dispatcher(): Dispatcher {
    return (this.board.firmware as SmartCard).dispatcher;
  }

  private judge({ code, candidate, matches = equalBytes }: Guess): Verdict {
    const { storage } = this.board;
    const triesBefore = code.triesLeft(storage);
    const right = triesBefore > 0 && matches(code.reveal(storage), candidate);
    return { code, right, triesBefore };
  }

  private checkRefusal({ code, triesBefore }: Verdict, status: number): void {
    if (status === Status.ok) return this.broken("a wrong or blocked PIN is never accepted");
    const paid = code.triesLeft(this.board.storage) === Math.max(triesBefore - 1, 0);
    if (this.rules.saysWrong(status) && !paid) this.broken("a wrong PIN always costs a try");
  }

  private checkLocked(): void {
    const { command, response } = this.dispatcher;
    const data = response.toBytes();
    if (this.rules.usedKey(command, data)) this.broken("no private key is used without its PIN");
    if (this.rules.acceptedUnseen?.(command, data)) this.unlocked = true;
  }
}
