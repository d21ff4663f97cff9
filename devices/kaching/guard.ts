/** When the card needs its PIN. */

import { Refusal } from "../../firmware/card/refusal.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { PIN, SPENT_WITHOUT_PIN } from "./memory.ts";
import { PIN_STATUSES } from "./protocol.ts";

/** An empty PIN is no guess, and costs no try. */
export function checkPin(storage: Storage, pin: Uint8Array): Refusal | undefined {
  if (PIN.triesLeft(storage) === 0) return pinRequired(storage, "the card is blocked for good");
  if (pin.length === 0) return undefined;
  if (!PIN.check(storage, pin)) {
    const text = decodeUtf8(pin);
    const hint = text === text.normalize("NFC") ? "" : ", and not in Normalization Form C";
    return pinRequired(storage, `wrong PIN${hint}`);
  }
  SPENT_WITHOUT_PIN.write(storage, 0);
  return undefined;
}

export function checkLimit(
  storage: StorageReader,
  amount: number,
  limit: number,
): Refusal | undefined {
  if (amount <= 0 || SPENT_WITHOUT_PIN.require(storage) + amount <= limit) return undefined;
  return pinRequired(storage, "this amount needs the PIN, so start again with it");
}

/** Signing is what counts, since a terminal can publish without ever committing. */
export function countTowardsLimit(storage: Storage, amount: number): void {
  if (amount > 0) SPENT_WITHOUT_PIN.write(storage, SPENT_WITHOUT_PIN.require(storage) + amount);
}

function pinRequired(storage: StorageReader, reason: string): Refusal {
  const tries = PIN.triesLeft(storage);
  const status = PIN_STATUSES[Math.min(tries, PIN_STATUSES.length - 1)];
  return new Refusal(status, `${reason}; tries left: ${tries}`);
}
