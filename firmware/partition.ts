/** The part of a device's memory that belongs to another device inside it, such as a card. */

import type { Changes, Medium, Span, Storage, StorageReader } from "./storage.ts";

export class PartitionReader implements StorageReader {
  constructor(private readonly whole: StorageReader, protected readonly prefix: string) {}

  read(key: string): Uint8Array | undefined {
    return this.whole.read(this.prefix + key);
  }

  keys(prefix: string): string[] {
    return this.whole.keys(this.prefix + prefix).map((key) => key.slice(this.prefix.length));
  }

  span(log: string): Span {
    return this.whole.span(this.prefix + log);
  }

  record(log: string, position: number): Uint8Array | undefined {
    return this.whole.record(this.prefix + log, position);
  }
}

/** What the inner device commits is staged in the outer one's event, and lasts only if that does. */
export class Partition extends PartitionReader implements Medium {
  constructor(private readonly storage: Storage, prefix: string) {
    super(storage, prefix);
  }

  logNames(): string[] {
    const { storage, prefix } = this;
    return storage.logNames().filter((log) => log.startsWith(prefix))
      .map((log) => log.slice(prefix.length));
  }

  apply({ values, logs }: Changes): void {
    const { storage, prefix } = this;
    for (const [key, value] of values) {
      if (value === undefined) storage.remove(prefix + key);
      else storage.write(prefix + key, value);
    }
    for (const [log, { first, appended }] of logs) {
      for (const record of appended) storage.append(prefix + log, record);
      storage.trim(prefix + log, first);
    }
  }
}
