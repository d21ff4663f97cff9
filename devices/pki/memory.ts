/** All that the card keeps through a power cut. */

import { Pin } from "../../firmware/card/pin.ts";
import { Cell } from "../../firmware/cell.ts";
import type { RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import type { KeyPart, Role } from "./protocol.ts";
import type { FileNode } from "./structure.ts";

export type Stage = "initial" | "prepersonalised" | "personalised";

export interface KeySlot {
  /** In hex, as are the parts. */
  readonly id?: string;
  readonly parts?: Readonly<Partial<Record<KeyPart, string>>>;
  /** Present while the parts make a key. */
  readonly key?: RsaPrivateKey;
}

export interface StoredFile {
  readonly needsPin: boolean;
  readonly contents: Uint8Array;
}

export const STAGE = new Cell<Stage>("stage");
export const STRUCTURE = new Cell<readonly FileNode[]>("structure");
/** In hex. */
export const HISTORICAL_BYTES = new Cell<string>("historical-bytes");
export const PIN = new Pin("pin");
export const PUC = new Pin("puc");

const FILE_PREFIX = "file/";

export function readSlot(storage: StorageReader, role: Role): KeySlot {
  return slotCell(role).read(storage) ?? {};
}

export function updateSlot(storage: Storage, role: Role, change: KeySlot): void {
  slotCell(role).write(storage, { ...readSlot(storage, role), ...change });
}

/** A file is stored as its PIN byte and then its contents. */
export function readFile(storage: StorageReader, id: number): StoredFile | undefined {
  const bytes = storage.read(FILE_PREFIX + id);
  return bytes && { needsPin: bytes[0] !== 0, contents: bytes.subarray(1) };
}

export function writeFile(storage: Storage, id: number, { needsPin, contents }: StoredFile): void {
  const bytes = new Uint8Array(1 + contents.length);
  bytes[0] = Number(needsPin);
  bytes.set(contents, 1);
  storage.write(FILE_PREFIX + id, bytes);
}

export function eraseFiles(storage: Storage): void {
  for (const key of storage.keys(FILE_PREFIX)) storage.remove(key);
}

function slotCell(role: Role): Cell<KeySlot> {
  return new Cell(`key/${role}`);
}
