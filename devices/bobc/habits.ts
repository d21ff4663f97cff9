/** What the card learns of its holder, and the limits that it draws from that. */

import { formatAddress } from "./address.ts";
import { type Amount, toAmount, toSatoshis } from "./amount.ts";
import type { Charge, Habits } from "./memory.ts";
import { DUST_LIMIT } from "./protocol.ts";
import { BASIS_POINTS } from "./settings.ts";
import { type Terms, totalOf } from "./terms.ts";

/** In typical purchases. */
const MAX_CHARGE = 8;
const MAX_CHARGE_WITHOUT_PIN = 1.5;
const MAX_SPENT_WITHOUT_PIN = 4;

const MAX_TERMINAL_PERCENT_WITHOUT_PIN = 1;
const PAYMENTS_BEFORE_TRUST = 2;
const RECEIVERS_REMEMBERED = 20;
/** Each payment moves the typical purchase by one part in this many. */
const INERTIA = 10;

/** Rounded down, so that a terminal can charge all that it is told. */
export function maxAmount({ typicalPurchase }: Habits): Amount {
  return toAmount(MAX_CHARGE * typicalPurchase, Math.floor);
}

export function requiresPin(habits: Habits, terms: Terms): boolean {
  const { typicalPurchase, spentSincePin, receivers } = habits;
  const total = totalOf(terms);
  const receiver = formatAddress(terms.receiver);
  return total === 0 ||
    receivers.filter((paid) => paid === receiver).length < PAYMENTS_BEFORE_TRUST ||
    total > MAX_CHARGE_WITHOUT_PIN * typicalPurchase ||
    spentSincePin + total >= MAX_SPENT_WITHOUT_PIN * typicalPurchase ||
    100 * toSatoshis(terms.terminalAmount) > MAX_TERMINAL_PERCENT_WITHOUT_PIN * total;
}

/** What a payment gives the issuer: all that is owed, or nothing while that would be dust. */
export function cardFeeDue(habits: Habits, terms: Terms, rate: number): number {
  const owed = habits.feesOwed + feeOn(terms, rate);
  return owed < DUST_LIMIT ? 0 : owed;
}

export function afterPayment(habits: Habits, charge: Charge, rate: number): Habits {
  const { payments, typicalPurchase, spentSincePin, receivers, feesOwed } = habits;
  const total = totalOf(charge);
  return {
    payments: payments + 1,
    typicalPurchase: typicalPurchase + Math.trunc((total - typicalPurchase) / INERTIA),
    spentSincePin: charge.requiresPin ? 0 : spentSincePin + total,
    receivers: [...receivers, formatAddress(charge.receiver)].slice(-RECEIVERS_REMEMBERED),
    feesOwed: charge.cardFee > 0 ? 0 : feesOwed + feeOn(charge, rate),
  };
}

function feeOn({ amount }: Terms, rate: number): number {
  return Number(BigInt(toSatoshis(amount)) * BigInt(rate) / BigInt(BASIS_POINTS));
}
