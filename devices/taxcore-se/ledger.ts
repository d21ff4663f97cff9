/** The card's counters and sums, and what an invoice does to them. */

import * as packed from "micro-packed";
import { Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { AMOUNT, MAX_AMOUNT } from "./encoding.ts";
import { INVOICE_TYPES, type InvoiceRequest, TRANSACTION_TYPES } from "./invoice.ts";
import { ElementStatus } from "./protocol.ts";
import { TOTALS, type Totals } from "./stand-ins.ts";

export const MAX_COUNT = 0xffff_ffff;

/** The others are not sales: they are counted, and move no money. */
const BOOKED_TYPES: readonly string[] = ["Normal", "Advance"];
const SIDES = ["sales", "refunds"] as const;

export const LEDGER_FORMAT = packed.struct({
  totalCounter: packed.U32BE,
  /** By invoice type, then by transaction type. */
  typeCounters: packed.array(
    INVOICE_TYPES.length,
    packed.array(TRANSACTION_TYPES.length, packed.U32BE),
  ),
  turnover: TOTALS,
  /** By order id, from 1. */
  taxes: packed.array(packed.U8, TOTALS),
  /** Of every invoice that no audit has covered. */
  sum: AMOUNT,
  limit: AMOUNT,
  disabled: packed.bool,
  lastDirective: packed.U64BE,
});
export type Ledger = packed.UnwrapCoder<typeof LEDGER_FORMAT>;

export function newLedger(categories: number, limit: bigint, totalCounter: number): Ledger {
  const nothing = (): Totals => ({ sales: 0n, refunds: 0n });
  return {
    totalCounter,
    typeCounters: INVOICE_TYPES.map(() => TRANSACTION_TYPES.map(() => 0)),
    turnover: nothing(),
    taxes: Array.from({ length: categories }, nothing),
    sum: 0n,
    limit,
    disabled: false,
    lastDirective: 0n,
  };
}

/** The ledger after `invoice`. */
export function count(before: Ledger, invoice: InvoiceRequest): Ledger | Refusal {
  const refusal = checkCountable(before, invoice);
  if (refusal) return refusal;
  const after = structuredClone(before);
  after.totalCounter++;
  after.typeCounters[invoice.invoiceType][invoice.transactionType]++;
  after.sum += invoice.amount;
  if (BOOKED_TYPES.includes(INVOICE_TYPES[invoice.invoiceType])) {
    const side = SIDES[invoice.transactionType];
    after.turnover[side] += invoice.amount;
    for (const { orderId, amount } of invoice.taxes) after.taxes[orderId - 1][side] += amount;
  }
  if (fits(after)) return after;
  return new Refusal(ElementStatus.counterExhausted, "a counter or a sum would overflow");
}

function checkCountable({ taxes }: Ledger, invoice: InvoiceRequest): Refusal | undefined {
  if (!(invoice.invoiceType in INVOICE_TYPES && invoice.transactionType in TRANSACTION_TYPES)) {
    return new Refusal(Status.wrongData, "the invoice type is 0 to 4, and the transaction 0 or 1");
  }
  const stranger = invoice.taxes.find(({ orderId }) => orderId < 1 || orderId > taxes.length);
  if (stranger === undefined) return undefined;
  const reason = `tax order id ${stranger.orderId} is not one of this card's, 1 to ${taxes.length}`;
  return new Refusal(Status.wrongData, reason);
}

function fits({ totalCounter, sum, turnover, taxes }: Ledger): boolean {
  const amounts = [turnover, ...taxes].flatMap(({ sales, refunds }) => [sales, refunds]);
  return totalCounter <= MAX_COUNT && [sum, ...amounts].every((amount) => amount <= MAX_AMOUNT);
}
