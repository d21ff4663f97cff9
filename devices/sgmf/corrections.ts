/** Credit and debit notes, and what they need to know of the invoice that they correct. */

import { Cell } from "../../firmware/cell.ts";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { toCents, toFine } from "./amounts.ts";
import type { Draft } from "./draft.ts";
import { deliveryOf, idOf, readInvoice } from "./journal.ts";
import type { Tax } from "./profile.ts";
import { INVOICE_STATUS } from "./protocol/codes.ts";
import type { Declaration } from "./protocol/messages.ts";
import { describeId, type InvoiceId } from "./ranges.ts";
import { Refusal } from "./refusal.ts";

export interface Original {
  readonly id: InvoiceId;
  readonly status: string;
  readonly currency: string;
  readonly total: number;
  readonly taxes: readonly Tax[];
}

/** Keeps what a lookup found out about another machine's invoice. */
export function rememberOriginal(storage: Storage, declaration: Declaration): void {
  retrieved(idOf(declaration)).write(storage, originalOf(declaration));
}

/** Gives undefined for a draft that corrects nothing. */
export function findOriginal(storage: StorageReader, draft: Draft): Original | Refusal | undefined {
  if (draft["old-invoice-code"] === undefined) return undefined;
  const id = { code: draft["old-invoice-code"], number: Number(draft["old-invoice-number"]) };
  const name = describeId(id);
  const original = deliveryOf(storage, id)
    ? originalOf(readInvoice(storage, id).declaration)
    : retrieved(id).read(storage);
  if (original === undefined) {
    return new Refusal("UNKNOWN_ORIGINAL", `this machine did not issue ${name}; look it up first`);
  }
  if (original.status !== INVOICE_STATUS.normal) return invalid(`${name} is itself a note`);
  const { currency } = original;
  return currency === draft["currency-type"] ? original : invalid(`${name} is in ${currency}`);
}

/** 4.3.1: an invoice's credit notes come to no more than its total. */
export function refuseExcessCredit(
  storage: StorageReader,
  { id, total }: Original,
  credit: number,
): Refusal | undefined {
  const left = total - (credited(id).read(storage) ?? 0);
  if (credit <= left) return undefined;
  return invalid(`${describeId(id)} has ${formatDecimal(left)} left to credit`);
}

export function addCredit(storage: Storage, { id }: Original, credit: number): void {
  credited(id).write(storage, (credited(id).read(storage) ?? 0) + credit);
}

function originalOf(declaration: Declaration): Original {
  return {
    id: idOf(declaration),
    status: declaration["invoice-status"],
    currency: declaration["currency-type"],
    total: toCents(declaration["total-amount"]),
    taxes: declaration["items-info"].map((item) => ({
      code: item["tax-category-code"],
      name: item["tax-category-name"],
      rate: toFine(item["tax-rate"]),
    })).filter((tax, index, all) => all.findIndex(({ code }) => code === tax.code) === index),
  };
}

function retrieved(id: InvoiceId): Cell<Original> {
  return new Cell(`retrieved ${describeId(id)}`);
}

function credited(id: InvoiceId): Cell<number> {
  return new Cell(`credit on ${describeId(id)}`);
}

function invalid(reason: string): Refusal {
  return new Refusal("INVALID_CORRECTION", reason);
}
