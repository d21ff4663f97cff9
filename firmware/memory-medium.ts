import type { Changes, Medium, Span } from "./storage.ts";

interface MemoryLog {
  first: number;
  next: number;
  readonly records: Map<number, Uint8Array>;
}

/** The medium of a throw-away device: it outlives a power cut, but not the process. */
export class MemoryMedium implements Medium {
  protected readonly values = new Map<string, Uint8Array>();
  protected readonly logs = new Map<string, MemoryLog>();

  read(key: string): Uint8Array | undefined {
    return this.values.get(key)?.slice();
  }

  keys(prefix: string): string[] {
    return [...this.values.keys()].filter((key) => key.startsWith(prefix)).sort();
  }

  span(log: string): Span {
    const { first, next } = this.logs.get(log) ?? { first: 0, next: 0 };
    return { first, next };
  }

  record(log: string, position: number): Uint8Array | undefined {
    return this.logs.get(log)?.records.get(position)?.slice();
  }

  logNames(): string[] {
    return [...this.logs.keys()].sort();
  }

  apply(changes: Changes): void {
    for (const [key, value] of changes.values) {
      if (value === undefined) this.values.delete(key);
      else this.values.set(key, value);
    }
    for (const [name, change] of changes.logs) {
      const start = change.next - change.appended.length;
      const log = this.logs.get(name) ?? { first: start, next: start, records: new Map() };
      this.logs.set(name, log);
      for (const record of change.appended) log.records.set(log.next++, record);
      while (log.first < change.first) log.records.delete(log.first++);
    }
  }
}
