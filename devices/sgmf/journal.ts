/** Every invoice that the machine has issued, and how far each has got towards the SGMF. */

import { Cell, decodeStored, encodeStored } from "../../firmware/cell.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import type { Profile } from "./profile.ts";
import type { Answer, Declaration } from "./protocol/messages.ts";
import { describeId, type InvoiceId } from "./ranges.ts";

export interface Invoice {
  readonly declaration: Declaration;
  readonly posSerial?: string;
  /** As they were then, so that a copy reads like its original. */
  readonly taxpayer: Profile["taxpayer"];
}

export interface Delivery {
  readonly upload: "pending" | "confirmed" | "refused";
  readonly refusal?: Answer;
}

interface Entry extends Delivery {
  readonly position: number;
}

const INVOICES = "invoices";
/** The ids of the invoices to upload, in order. */
const OUTBOX = "outbox";
const REFUSED = new Cell<number>("refused uploads");

export function idOf(declaration: Declaration): InvoiceId {
  return { code: declaration["invoice-code"], number: Number(declaration["invoice-number"]) };
}

export function storeInvoice(storage: Storage, invoice: Invoice): void {
  enqueue(storage, idOf(invoice.declaration), storage.append(INVOICES, encodeStored(invoice)));
}

export function deliveryOf(storage: StorageReader, id: InvoiceId): Delivery | undefined {
  const entry = entryOf(id).read(storage);
  return entry && { upload: entry.upload, refusal: entry.refusal };
}

/** For an invoice that has a delivery. */
export function readInvoice(storage: StorageReader, id: InvoiceId): Invoice {
  return readRecord(storage, INVOICES, entryOf(id).require(storage).position);
}

export function* allInvoices(storage: StorageReader): Generator<Invoice> {
  for (let position = 0; position < countInvoices(storage); position++) {
    yield readRecord(storage, INVOICES, position);
  }
}

export function countInvoices(storage: StorageReader): number {
  return storage.span(INVOICES).next;
}

export function countPending(storage: StorageReader): number {
  const { first, next } = storage.span(OUTBOX);
  return next - first;
}

export function countRefused(storage: StorageReader): number {
  return REFUSED.read(storage) ?? 0;
}

export function countConfirmed(storage: StorageReader): number {
  return countInvoices(storage) - countPending(storage) - countRefused(storage);
}

export function nextUpload(storage: StorageReader): InvoiceId {
  return readRecord(storage, OUTBOX, storage.span(OUTBOX).first);
}

export function isNextUploadDamaged(storage: StorageReader): boolean {
  if (countPending(storage) === 0) return false;
  const id = nextUpload(storage);
  try {
    readInvoice(storage, id);
    return false;
  } catch (error) {
    if (error instanceof StorageError && error.kind === "damaged") return true;
    throw error;
  }
}

/** Ends the next upload. A refused invoice is kept, and no longer holds up those behind it. */
export function settleUpload(storage: Storage, refusal?: Answer): void {
  const entry = entryOf(nextUpload(storage));
  const { position } = entry.require(storage);
  entry.write(storage, { position, upload: refusal ? "refused" : "confirmed", refusal });
  if (refusal) REFUSED.write(storage, countRefused(storage) + 1);
  storage.trim(OUTBOX, storage.span(OUTBOX).first + 1);
}

/** For an invoice that was refused. */
export function uploadAgain(storage: Storage, id: InvoiceId): void {
  REFUSED.write(storage, countRefused(storage) - 1);
  enqueue(storage, id, entryOf(id).require(storage).position);
}

function enqueue(storage: Storage, id: InvoiceId, position: number): void {
  entryOf(id).write(storage, { position, upload: "pending" });
  storage.append(OUTBOX, encodeStored(id));
}

function entryOf(id: InvoiceId): Cell<Entry> {
  return new Cell(`invoice ${describeId(id)}`);
}

function readRecord<Value>(storage: StorageReader, log: string, position: number): Value {
  const name = `record ${position} of ${log}`;
  const bytes = storage.record(log, position);
  if (bytes === undefined) throw new StorageError("damaged", `stored ${name} is missing`);
  return decodeStored(bytes, name);
}
