import { MemoryMedium } from "../../firmware/memory-medium.ts";
import type { Changes } from "../../firmware/storage.ts";

/** Memory that can go back to an earlier commit, at a cost that does not grow with its size. */
export class UndoableMedium extends MemoryMedium {
  private readonly undoers: (() => void)[] = [];

  get commits(): number {
    return this.undoers.length;
  }

  override apply(changes: Changes): void {
    const values = new Map([...changes.values.keys()].map((key) => [key, this.values.get(key)]));
    const logs = [...changes.logs].map(([name, { first }]) => this.logUndoer(name, first));
    this.undoers.push(() => {
      super.apply({ values, logs: new Map() });
      for (const undo of logs) undo();
    });
    super.apply(changes);
  }

  undoTo(commits: number): void {
    while (this.undoers.length > commits) this.undoers.pop()!();
  }

  private logUndoer(name: string, newFirst: number): () => void {
    const log = this.logs.get(name);
    if (log === undefined) return () => this.logs.delete(name);
    const { first, next, records } = log;
    const trimmed: Uint8Array[] = [];
    for (let at = first; at < Math.min(newFirst, next); at++) trimmed.push(records.get(at)!);
    return () => {
      while (log.next > next) records.delete(--log.next);
      trimmed.forEach((record, index) => records.set(first + index, record));
      log.first = first;
    };
  }
}
