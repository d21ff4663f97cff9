/** The positions a log holds: from `first` up to, but not including, `next`. */
export interface Span {
  readonly first: number;
  readonly next: number;
}

/** A log as one transaction leaves it. The appended records end at `next`. */
export interface LogChange extends Span {
  readonly appended: readonly Uint8Array[];
}

/** All that one transaction changes. An undefined value is a removal. */
export interface Changes {
  readonly values: ReadonlyMap<string, Uint8Array | undefined>;
  readonly logs: ReadonlyMap<string, LogChange>;
}

/** Non-volatile memory as a reader sees it. Any method may throw a `StorageError`. */
export interface StorageReader {
  read(key: string): Uint8Array | undefined;
  /** The keys that start with `prefix`, sorted. */
  keys(prefix: string): string[];
  span(log: string): Span;
  record(log: string, position: number): Uint8Array | undefined;
}

/** Where storage lives: memory, or an image file. */
export interface Medium extends StorageReader {
  logNames(): string[];
  /** Makes all of the changes durable, or none of them. */
  apply(changes: Changes): void;
}

/** All that a medium holds, as the changes that would fill an empty one with it. */
export function contentsOf(medium: Medium): Changes {
  const logs = medium.logNames().map((name): [string, LogChange] => {
    const { first, next } = medium.span(name);
    const appended = Array.from(
      { length: next - first },
      (_, at) => medium.record(name, first + at)!,
    );
    return [name, { first, next, appended }];
  });
  return {
    values: new Map(medium.keys("").map((key) => [key, medium.read(key)])),
    logs: new Map(logs),
  };
}

interface StagedLog {
  first: number;
  next: number;
  appended: Uint8Array[];
}

/**
 * Values and append-only logs. Writes are staged, and visible to reads, until the board commits
 * them at the end of the event.
 */
export class Storage implements StorageReader {
  private values = new Map<string, Uint8Array | undefined>();
  private logs = new Map<string, StagedLog>();

  constructor(private readonly medium: Medium) {}

  /** Whether there is anything to commit. */
  get dirty(): boolean {
    return this.values.size > 0 || this.logs.size > 0;
  }

  read(key: string): Uint8Array | undefined {
    return this.values.has(key) ? this.values.get(key)?.slice() : this.medium.read(key);
  }

  write(key: string, value: Uint8Array): void {
    this.values.set(key, new Uint8Array(value));
  }

  remove(key: string): void {
    this.values.set(key, undefined);
  }

  keys(prefix: string): string[] {
    const keys = new Set(this.medium.keys(prefix));
    for (const [key, value] of this.values) {
      if (value === undefined) keys.delete(key);
      else if (key.startsWith(prefix)) keys.add(key);
    }
    return [...keys].sort();
  }

  logNames(): string[] {
    return [...new Set([...this.medium.logNames(), ...this.logs.keys()])];
  }

  span(log: string): Span {
    const { first, next } = this.logs.get(log) ?? this.medium.span(log);
    return { first, next };
  }

  record(log: string, position: number): Uint8Array | undefined {
    const staged = this.logs.get(log);
    if (staged === undefined) return this.medium.record(log, position);
    if (position < staged.first) return undefined;
    const index = position - (staged.next - staged.appended.length);
    return index < 0 ? this.medium.record(log, position) : staged.appended[index]?.slice();
  }

  /** Adds a record and returns its position. Positions start at 0 and are never used twice. */
  append(log: string, record: Uint8Array): number {
    const staged = this.stage(log);
    staged.appended.push(new Uint8Array(record));
    return staged.next++;
  }

  /** Forgets the records before `position`. */
  trim(log: string, position: number): void {
    const staged = this.stage(log);
    staged.first = Math.max(staged.first, Math.min(position, staged.next));
  }

  /** For the board. Returns what became durable, if anything was staged. */
  commit(): Changes | undefined {
    if (!this.dirty) return undefined;
    const changes = { values: this.values, logs: this.logs };
    this.rollBack();
    this.medium.apply(changes);
    return changes;
  }

  /** For the board. */
  rollBack(): void {
    this.values = new Map();
    this.logs = new Map();
  }

  private stage(log: string): StagedLog {
    const staged = this.logs.get(log) ?? { ...this.medium.span(log), appended: [] };
    this.logs.set(log, staged);
    return staged;
  }
}
