import { sha256 } from "@noble/hashes/sha2.js";
import type { Facts } from "../../bus/device.ts";
import { Cell } from "../../firmware/cell.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";

export interface Identity {
  readonly address: string;
  readonly accountId: string;
  readonly hasWallet: boolean;
}

export const IDENTITY = new Cell<Identity>("identity");
/** It lasts, because the app pairs once and later reconnects without a word. */
export const PAIRED = new Cell<boolean>("paired");
export const LAST_BROADCAST = new Cell<Facts>("last-broadcast");

interface Contents {
  readonly bank: number;
  readonly name?: string;
}

/** A file in two banks of pages. A new one fills the spare bank, and one write switches over. */
export class BankedFile {
  private readonly contents: Cell<Contents>;

  constructor(private readonly key: string) {
    this.contents = new Cell(key);
    Object.freeze(this);
  }

  eraseSpare(storage: Storage): void {
    storage.trim(this.log(this.spare(storage)), Infinity);
  }

  appendToSpare(storage: Storage, page: Uint8Array): void {
    storage.append(this.log(this.spare(storage)), page);
  }

  switchBanks(storage: Storage, name?: string): void {
    this.contents.write(storage, { bank: this.spare(storage), name });
    this.eraseSpare(storage);
  }

  describe(storage: StorageReader): Facts | null {
    const contents = this.contents.read(storage);
    if (contents === undefined) return null;
    const log = this.log(contents.bank);
    const hash = sha256.create();
    let bytes = 0;
    for (let { first: position, next } = storage.span(log); position < next; position++) {
      const page = storage.record(log, position);
      if (page === undefined) throw new StorageError("damaged", `stored ${this.key} lacks a page`);
      hash.update(page);
      bytes += page.length;
    }
    const { name } = contents;
    return { ...name !== undefined && { name }, bytes, sha256: hash.digest().toHex() };
  }

  private spare(storage: StorageReader): number {
    return this.contents.read(storage)?.bank === 0 ? 1 : 0;
  }

  private log(bank: number): string {
    return `${this.key}-bank-${bank}`;
  }
}

export const FIRMWARE = new BankedFile("firmware");
export const NFT = new BankedFile("nft");
