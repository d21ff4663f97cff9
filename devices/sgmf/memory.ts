/** What a machine remembers about itself. Invoices, ranges and monthly use have their own files. */

import { Cell } from "../../firmware/cell.ts";
import type { RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";

export const SOFTWARE_VERSION = "1.0";

/** `keyed` and `informed` follow the first and second steps of the initialisation. */
export type Stage = "blank" | "keyed" | "informed" | "operational" | "locked" | "retired";

export interface Identity {
  readonly terminalId: string;
  /** The key as the SGMF sent it, which is how the fiscal code takes it. */
  readonly secret: string;
  readonly key: RsaPrivateKey;
}

export const STAGE = new Cell<Stage>("stage");
export const IDENTITY = new Cell<Identity>("identity");
/** The three steps of the initialisation share it, even across a power cut. */
export const INITIALISATION_SERIAL = new Cell<string>("initialisation serial");
/** The milliseconds by which the SGMF's clock is ahead of the machine's. */
export const CLOCK_OFFSET = new Cell<number>("clock offset");
/** The last message from the SGMF's operators. */
export const NOTICE = new Cell<string>("notice");

/** Invoices and alarms bear the SGMF's time. */
export function fiscalTime({ clock, storage }: Hardware): number {
  return clock.now + (CLOCK_OFFSET.read(storage) ?? 0);
}

/** A short list in one cell, oldest first. */
export class StoredQueue<Item> {
  private readonly cell: Cell<readonly Item[]>;

  constructor(key: string) {
    this.cell = new Cell(key);
    Object.freeze(this);
  }

  read(storage: StorageReader): readonly Item[] {
    return this.cell.read(storage) ?? [];
  }

  add(storage: Storage, items: readonly Item[]): void {
    if (items.length > 0) this.cell.write(storage, [...this.read(storage), ...items]);
  }

  dropFirst(storage: Storage): void {
    this.cell.write(storage, this.read(storage).slice(1));
  }
}
