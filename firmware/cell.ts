import { decodeUtf8, encodeUtf8 } from "./codec/text.ts";
import { StorageError } from "./errors.ts";
import type { Storage, StorageReader } from "./storage.ts";

/** Names a stored value and its type. The value is kept as JSON. */
export class Cell<Value> {
  constructor(readonly key: string) {
    Object.freeze(this);
  }

  read(storage: StorageReader): Value | undefined {
    const bytes = storage.read(this.key);
    return bytes && decodeStored<Value>(bytes, this.key);
  }

  /** Reads a value that the factory wrote, whose absence is damage. */
  require(storage: StorageReader): Value {
    const value = this.read(storage);
    if (value === undefined) throw new StorageError("damaged", `stored ${this.key} is missing`);
    return value;
  }

  write(storage: Storage, value: Value): void {
    storage.write(this.key, encodeStored(value));
  }

  remove(storage: Storage): void {
    storage.remove(this.key);
  }
}

export function encodeStored(value: unknown): Uint8Array {
  return encodeUtf8(JSON.stringify(value));
}

/** `name` says in an error what was being read. */
export function decodeStored<Value>(bytes: Uint8Array, name: string): Value {
  try {
    return JSON.parse(decodeUtf8(bytes));
  } catch {
    throw new StorageError("damaged", `stored ${name} is damaged`);
  }
}
