/**
 * Saves and restores any graph of plain fields, arrays, maps and typed arrays. Each object is put
 * back in place, so that whatever refers to it, a closure too, finds it as it was.
 */

import { equalBytes } from "../../firmware/codec/bytes.ts";

type Restorer = () => void;

/** Buffers are large and mostly unchanged, so snapshots share a copy for as long as it is true. */
const lastCopies = new WeakMap<ArrayBufferView, Uint8Array>();

export class Snapshot {
  private readonly restorers: Restorer[] = [];

  /** Takes all that can be reached from `root` without passing through one of `outside`. */
  constructor(root: object, outside: readonly object[] = []) {
    const seen = new Set<unknown>([...outside, root]);
    for (const pending = [root]; pending.length > 0;) {
      for (const member of this.save(pending.pop()!)) {
        if (typeof member !== "object" || member === null || seen.has(member)) continue;
        seen.add(member);
        pending.push(member);
      }
    }
  }

  restore(): void {
    for (const restore of this.restorers) restore();
  }

  /** Returns what the object refers to. */
  private save(object: object): readonly unknown[] {
    if (ArrayBuffer.isView(object)) return this.saveBytes(object);
    if (object instanceof Map) {
      const entries = [...object];
      this.restorers.push(() => {
        object.clear();
        for (const [key, value] of entries) object.set(key, value);
      });
      return entries.flat();
    }
    if (object instanceof Set) {
      const members = [...object];
      this.restorers.push(() => {
        object.clear();
        for (const member of members) object.add(member);
      });
      return members;
    }
    return this.saveFields(object as Record<string, unknown>);
  }

  private saveBytes(view: ArrayBufferView): readonly unknown[] {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    const last = lastCopies.get(view);
    const copy = last && equalBytes(last, bytes) ? last : bytes.slice();
    lastCopies.set(view, copy);
    this.restorers.push(() => bytes.set(copy));
    return [];
  }

  private saveFields(object: Record<string, unknown>): readonly unknown[] {
    const fields = { ...object };
    const length = Array.isArray(object) ? object.length : undefined;
    if (!Object.isFrozen(object)) {
      this.restorers.push(() => {
        if (length !== undefined) object.length = length;
        for (const name of Object.keys(object)) if (!(name in fields)) delete object[name];
        for (const name in fields) {
          if (object[name] !== fields[name]) Reflect.set(object, name, fields[name]);
        }
      });
    }
    return Object.values(fields);
  }
}
