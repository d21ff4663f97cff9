import { equalBytes, fromBigInt } from "../../firmware/codec/bytes.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { BlockOf, RESET_PIN } from "./blocks.ts";
import { CODES, LOCK } from "./memory.ts";
import {
  type Answer,
  ErrorCode,
  MAX_INTEGER,
  Rejection,
  WRONG_PIN,
  WRONG_PUK,
} from "./protocol.ts";
import type { BobcSettings } from "./settings.ts";

export const LOCK_CHART = defineChart("lock", { locked: ["unlocked"], unlocked: ["locked"] });

export const UNLOCK_CALLS = 6;
const CALLS_PER_MISS = { specification: 60, original: 10 } as const;
const CODE_BYTES = 4;

/** Guards the PIN and the PUK with time instead of a retry counter, so neither is ever blocked. */
export class Lock extends Machine<StateOf<typeof LOCK_CHART>> {
  constructor(private readonly hardware: Hardware, private readonly settings: BobcSettings) {
    super(LOCK_CHART, hardware.probe);
    if (LOCK.require(hardware.storage).callsLeft === 0) this.enter("unlocked");
  }

  /** Counts one delay, and gives how many more are needed. */
  countDown(): number {
    if (this.state === "unlocked") return 0;
    const { callsLeft, misses } = LOCK.require(this.hardware.storage);
    this.store(callsLeft - 1, misses);
    return callsLeft - 1;
  }

  close(misses = LOCK.require(this.hardware.storage).misses): void {
    const calls = UNLOCK_CALLS + misses * CALLS_PER_MISS[this.settings.follow];
    this.store(Math.min(calls, MAX_INTEGER), misses);
  }

  /** Right and wrong both write, so that a memory that fails buys no guess. */
  present(code: "pin" | "puk", candidate: number): Rejection | undefined {
    const { storage } = this.hardware;
    const { callsLeft, misses } = LOCK.require(storage);
    if (this.state === "locked") {
      return new Rejection(ErrorCode.locked, `locked; DelayUnlockCard calls left: ${callsLeft}`);
    }
    const expected = fromBigInt(CODES.require(storage)[code], CODE_BYTES);
    if (equalBytes(expected, fromBigInt(candidate, CODE_BYTES))) {
      this.store(0, 0);
      return undefined;
    }
    this.close(misses + 1);
    const marked = { [code]: code === "pin" ? WRONG_PIN : WRONG_PUK };
    return new Rejection(ErrorCode.none, `wrong ${code.toUpperCase()}`, marked);
  }

  resetPin({ puk, pin }: BlockOf<typeof RESET_PIN>): Answer<BlockOf<typeof RESET_PIN>> {
    if (pin > MAX_INTEGER) {
      return new Rejection(ErrorCode.outOfBounds, `a PIN is at most ${MAX_INTEGER}`);
    }
    const rejection = this.present("puk", puk);
    if (rejection) return rejection;
    CODES.write(this.hardware.storage, { puk, pin });
    return {};
  }

  private store(callsLeft: number, misses: number): void {
    LOCK.write(this.hardware.storage, { callsLeft, misses });
    this.ensure(callsLeft === 0 ? "unlocked" : "locked");
  }
}
