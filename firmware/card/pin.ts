import { Cell } from "../cell.ts";
import { equalBytes } from "../codec/bytes.ts";
import type { Storage, StorageReader } from "../storage.ts";

interface StoredPin {
  /** In hex. */
  readonly code: string;
  readonly limit: number;
  readonly tries: number;
}

/** Names a stored code with its retry counter. Whether it is verified is the applet's to keep. */
export class Pin {
  private readonly cell: Cell<StoredPin>;

  constructor(key: string) {
    this.cell = new Cell(key);
    Object.freeze(this);
  }

  exists(storage: StorageReader): boolean {
    return this.cell.read(storage) !== undefined;
  }

  /** Sets the code, which also unblocks it. The limit is needed the first time only. */
  set(storage: Storage, code: Uint8Array, limit = this.limit(storage)): void {
    this.cell.write(storage, { code: code.toHex(), limit, tries: limit });
  }

  limit(storage: StorageReader): number {
    return this.cell.require(storage).limit;
  }

  triesLeft(storage: StorageReader): number {
    return this.cell.require(storage).tries;
  }

  /** For `inspect --secrets`. */
  reveal(storage: StorageReader): Uint8Array {
    return Uint8Array.fromHex(this.cell.require(storage).code);
  }

  unblock(storage: Storage): void {
    this.set(storage, this.reveal(storage));
  }

  /** Spends a try on `candidate`. A blocked code matches nothing. */
  check(storage: Storage, candidate: Uint8Array): boolean {
    return this.attempt(storage, equalBytes(this.reveal(storage), candidate));
  }

  /**
   * Counts a comparison that the applet made. Right and wrong both write, so that neither answer
   * leaves unless the counter is durable: cutting power or filling the disk buys no guess.
   */
  attempt(storage: Storage, matches: boolean): boolean {
    const stored = this.cell.require(storage);
    if (stored.tries === 0) return false;
    this.cell.write(storage, { ...stored, tries: matches ? stored.limit : stored.tries - 1 });
    return matches;
  }
}
