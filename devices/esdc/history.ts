/** The latest invoices, kept so that a till which lost an answer can ask for it again. */

import { Cell, decodeStored, encodeStored } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import type { InvoiceResult } from "./invoice.ts";

export const KEPT_INVOICES = 1000;

const LOG = "invoices";

export interface Issued {
  readonly requestId?: string;
  readonly withQrCode: boolean;
  readonly result: InvoiceResult;
}

export function remember(storage: Storage, issued: Issued): void {
  const position = storage.append(LOG, encodeStored(issued));
  if (issued.requestId !== undefined) positionOf(issued.requestId).write(storage, position);
  if (position >= KEPT_INVOICES) forget(storage, position - KEPT_INVOICES);
}

/** The latest invoice that was asked for under this id. */
export function recall(storage: StorageReader, requestId: string): Issued | undefined {
  const position = positionOf(requestId).read(storage);
  return position === undefined ? undefined : issuedAt(storage, position);
}

/** Of all time. */
export function countIssued(storage: StorageReader): number {
  return storage.span(LOG).next;
}

export function lastIssued(storage: StorageReader): Issued | undefined {
  const count = countIssued(storage);
  return count === 0 ? undefined : issuedAt(storage, count - 1);
}

/** Oldest first. */
export function* keptInvoices(storage: StorageReader): Generator<Issued> {
  const { first, next } = storage.span(LOG);
  for (let position = first; position < next; position++) yield issuedAt(storage, position);
}

function forget(storage: Storage, position: number): void {
  const { requestId } = issuedAt(storage, position);
  const cell = requestId === undefined ? undefined : positionOf(requestId);
  if (cell?.read(storage) === position) cell.remove(storage);
  storage.trim(LOG, position + 1);
}

function issuedAt(storage: StorageReader, position: number): Issued {
  return decodeStored(storage.record(LOG, position) ?? new Uint8Array(), `invoice ${position}`);
}

function positionOf(requestId: string): Cell<number> {
  return new Cell(`request ${requestId}`);
}
