import type { Storage } from "../../firmware/storage.ts";
import { seal, unseal, type Vault } from "../sdc/journal.ts";

/** Names a set of encrypted records that are found by key, and their type. */
export class Table<Entry> {
  private readonly prefix: string;

  constructor(readonly name: string) {
    this.prefix = `${name}/`;
    Object.freeze(this);
  }

  find({ storage, key }: Vault, id: string): Entry | undefined {
    const sealed = storage.read(this.placeOf(id));
    return sealed && unseal<Entry>(key, sealed, `record of ${this.name}`);
  }

  save({ storage, key }: Vault<Storage>, id: string, entry: Entry): void {
    storage.write(this.placeOf(id), seal(key, entry));
  }

  count({ storage }: Vault): number {
    return storage.keys(this.prefix).length;
  }

  /** In the order of their keys. */
  list({ storage, key }: Vault): Entry[] {
    return storage.keys(this.prefix).map((place) =>
      unseal<Entry>(key, storage.read(place)!, `record of ${this.name}`)
    );
  }

  /** A key may be any text, and storage is only asked to hold ASCII. */
  private placeOf(id: string): string {
    return this.prefix + encodeURIComponent(id.toWellFormed());
  }
}
