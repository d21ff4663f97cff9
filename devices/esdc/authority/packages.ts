/** Audit packages: sealed for the authority, and kept until it has them. */

import { cbc } from "@noble/ciphers/aes.js";
import { Cell, decodeStored, encodeStored } from "../../../firmware/cell.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { rsaEncrypt, type RsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import type { Random } from "../../../firmware/random.ts";
import type { Storage, StorageReader } from "../../../firmware/storage.ts";
import { AES_KEY_BYTES, type AuditPackage, AuditStatus, IV_BYTES } from "./protocol.ts";

/** The till's request and the answer it got. */
export interface AuditData {
  readonly request: object;
  readonly result: { readonly signedBy: string; readonly invoiceNumber: string };
}

export interface StoredPackage {
  /** Counts the packages of this E-SDC from 0, whichever card signed them. */
  readonly position: number;
  readonly uid: string;
  readonly invoiceNumber: string;
  readonly sealed: AuditPackage;
  /** The status that the authority refused it with. It is then neither sent again nor deleted. */
  readonly refusal?: number;
}

export interface Ledger {
  /** The positions from `first` up to, but not including, `next` may hold a package. */
  readonly first: number;
  readonly next: number;
  readonly held: number;
  /** How many of those held were refused. */
  readonly refused: number;
}

const LEDGER = new Cell<Ledger>("packages");
/** A log of the positions that are still to be submitted. */
const OUTBOX = "outbox";

/** Call it in the event that signs the invoice, and then `Authority.packageStored`. */
export function storeAuditPackage(
  { storage, random }: Pick<Hardware, "storage" | "random">,
  taxCoreKey: RsaPublicKey,
  data: AuditData,
): void {
  const ledger = readLedger(storage);
  const position = ledger.next;
  const { signedBy: uid, invoiceNumber } = data.result;
  const sealed = sealPackage(taxCoreKey, data, random);
  cellAt(position).write(storage, { position, uid, invoiceNumber, sealed });
  storage.append(OUTBOX, encodeStored(position));
  LEDGER.write(storage, { ...ledger, next: position + 1, held: ledger.held + 1 });
}

export function sealPackage(
  taxCoreKey: RsaPublicKey,
  data: AuditData,
  random: Random,
): AuditPackage {
  const [key, iv] = [random.bytes(AES_KEY_BYTES), random.bytes(IV_BYTES)];
  const result = { ...data.result, verificationQRCode: undefined };
  const text = JSON.stringify({ request: data.request, result });
  return {
    key: rsaEncrypt(taxCoreKey, key, random).toBase64(),
    iv: rsaEncrypt(taxCoreKey, iv, random).toBase64(),
    payload: cbc(key, iv).encrypt(encodeUtf8(text)).toBase64(),
  };
}

export function readLedger(storage: StorageReader): Ledger {
  return LEDGER.read(storage) ?? { first: 0, next: 0, held: 0, refused: 0 };
}

/** Oldest first, and read as they are asked for. */
export function* heldPackages(storage: StorageReader, from = 0): Generator<StoredPackage> {
  const { first, next } = readLedger(storage);
  for (let position = Math.max(first, from); position < next; position++) {
    const stored = cellAt(position).read(storage);
    if (stored) yield stored;
  }
}

export function countUnsent(storage: StorageReader): number {
  const { first, next } = storage.span(OUTBOX);
  return next - first;
}

/** There must be one. */
export function nextUnsent(storage: StorageReader): StoredPackage {
  return cellAt(outboxAt(storage, storage.span(OUTBOX).first)).require(storage);
}

/** Does with a submitted package what its status says. */
export function settlePackage(storage: Storage, position: number, status: number): void {
  const stored = countUnsent(storage) > 0 ? nextUnsent(storage) : undefined;
  // A proof of audit from the SD card may have released it while it was on its way.
  if (stored?.position !== position) return;
  storage.trim(OUTBOX, storage.span(OUTBOX).first + 1);
  if (status === AuditStatus.verified) return remove(storage, [position]);
  // It goes to the back, so that one the server cannot store holds up no other.
  if (status === AuditStatus.notStored) return void storage.append(OUTBOX, encodeStored(position));
  const ledger = readLedger(storage);
  cellAt(position).write(storage, { ...stored, refusal: status });
  LEDGER.write(storage, { ...ledger, refused: ledger.refused + 1 });
}

/** After a proof of audit: deletes one card's packages before `end`, except those refused. */
export function releasePackages(storage: Storage, uid: string, end: number): void {
  const { first, next } = storage.span(OUTBOX);
  const released: number[] = [];
  for (let index = first; index < next; index++) {
    const position = outboxAt(storage, index);
    if (position < end && cellAt(position).require(storage).uid === uid) released.push(position);
    else storage.append(OUTBOX, encodeStored(position));
  }
  storage.trim(OUTBOX, next);
  remove(storage, released);
}

function remove(storage: Storage, positions: readonly number[]): void {
  for (const position of positions) cellAt(position).remove(storage);
  const ledger = readLedger(storage);
  const [oldest] = heldPackages(storage);
  const first = oldest?.position ?? ledger.next;
  LEDGER.write(storage, { ...ledger, first, held: ledger.held - positions.length });
}

function outboxAt(storage: StorageReader, index: number): number {
  return decodeStored(storage.record(OUTBOX, index) ?? new Uint8Array(), OUTBOX);
}

function cellAt(position: number): Cell<StoredPackage> {
  return new Cell(`package ${position}`);
}
