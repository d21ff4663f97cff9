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
    if (Object.isFrozen(object)) return Object.values(object);
    if (Array.isArray(object)) return this.saveItems(object);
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

  private saveItems(array: unknown[]): readonly unknown[] {
    const items = [...array];
    this.restorers.push(() => {
      array.length = items.length;
      items.forEach((item, index) => array[index] = item);
    });
    return items;
  }

  private saveFields(object: Record<string, unknown>): readonly unknown[] {
    const fields = { ...object };
    const names = Object.keys(fields);
    const values = Object.values(fields);
    this.restorers.push(() => {
      if (restoreInPlace(object, names, values)) return;
      // The order of fields shows in JSON, so all go from the first that is out of place.
      const present = Object.keys(object);
      const stray = present.findIndex((name, at) => name !== names[at]);
      if (stray >= 0) { for (const name of present.slice(stray)) delete object[name]; }
      for (const name of names) Reflect.set(object, name, fields[name]);
    });
    return values;
  }
}

/** The quick way, for an object that still has the same fields. Says whether it has. */
function restoreInPlace(
  object: Record<string, unknown>,
  names: readonly string[],
  values: readonly unknown[],
): boolean {
  let index = 0;
  for (const name in object) {
    if (name !== names[index]) return false;
    const value = values[index++];
    if (!Object.is(object[name], value)) Reflect.set(object, name, value);
  }
  return index === names.length;
}
