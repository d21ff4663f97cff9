import type { Address } from "./address.ts";
import { type Amount, toSatoshis } from "./amount.ts";

/** What a terminal asked for, as it wrote it. */
export interface Terms {
  readonly amount: Amount;
  readonly fee: Amount;
  readonly terminalAmount: Amount;
  readonly receiver: Address;
  readonly terminal: Address;
}

export function totalOf({ amount, fee, terminalAmount }: Terms): number {
  return toSatoshis(amount) + toSatoshis(fee) + toSatoshis(terminalAmount);
}

/** The terms alone, of a block or a charge. */
export function termsOf({ amount, fee, terminalAmount, receiver, terminal }: Terms): Terms {
  return { amount, fee, terminalAmount, receiver, terminal };
}
