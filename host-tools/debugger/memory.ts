/** A device's RAM for people: the plain fields that can be reached from its firmware. */

import type { Board } from "../../bus/board.ts";
import { FixedBuffer } from "../../firmware/buffers.ts";
import { Machine } from "../../firmware/machine.ts";
import { choose } from "../../firmware/suggest.ts";
import { Timer } from "../../firmware/timer.ts";
import { describeBytes, excerpt } from "./narration.ts";

const MAX_SHOWN_ITEMS = 8;
/** Every machine has these, and they are not its variables. */
const MACHINE_FIELDS = ["chart", "current"];

/** Each object in RAM, by the shortest path of fields that leads to it. */
export class Memory {
  private readonly paths = new Map<unknown, string>();
  private readonly outside: readonly unknown[];

  constructor(private readonly board: Board, private readonly now = board.clock.now) {
    const { clock, random, storage, panel, observers, firmware } = board;
    this.outside = [clock, random, storage, panel, observers];
    if (firmware) this.paths.set(firmware, "");
    // A map's iterator goes on to what is added meanwhile, so this is a search by breadth.
    for (const [object, path] of this.paths) {
      if (isLeaf(object)) continue;
      for (const [name, value] of this.fieldsOf(object as object)) {
        if (typeof value !== "object" || value === null || this.paths.has(value)) continue;
        this.paths.set(value, path === "" ? name : `${path}.${name}`);
      }
    }
  }

  machines(): { readonly machine: Machine; readonly path: string }[] {
    return [...this.paths].flatMap(([machine, path]) =>
      machine instanceof Machine ? [{ machine, path }] : []
    );
  }

  /** A line for each of an object's fields. */
  list(object: object): string[] {
    return this.fieldsOf(object).map(([name, value]) => `${name} = ${this.summarise(value)}`);
  }

  /** The whole of what `path` names, such as `link.frame`. */
  show(path: string): string[] {
    let value: unknown = this.board.firmware;
    for (const name of path.split(".").filter(Boolean)) {
      value = choose("field", name, Object.fromEntries(isLeaf(value) ? [] : this.fieldsOf(value!)));
    }
    const bytes = bytesOf(value);
    if (bytes) return [describeBytes(bytes)];
    return isLeaf(value) ? [this.summarise(value)] : this.list(value!);
  }

  private fieldsOf(object: object): [string, unknown][] {
    const entries = object instanceof Map || object instanceof Set
      ? [...object.entries()].map(([key, value], at): [string, unknown] => [
        typeof key === "object" ? `${at}` : `${key}`,
        value,
      ])
      : Object.entries(object);
    return entries.filter(([name, value]) =>
      !(object instanceof Machine && MACHINE_FIELDS.includes(name)) && this.isMemory(value)
    );
  }

  private isMemory(value: unknown): boolean {
    const isHardware = typeof value === "object" && value !== null && "createTimer" in value;
    return typeof value !== "function" && !isHardware && !this.outside.includes(value);
  }

  private summarise(value: unknown): string {
    const bytes = bytesOf(value);
    if (value instanceof FixedBuffer) return `${excerpt(bytes!)}, room for ${value.room}`;
    if (bytes) return excerpt(bytes);
    if (value instanceof Timer) return describeTimer(value, this.now);
    if (value instanceof Machine) return `machine ${value.chart.name}, ${value.state}`;
    if (typeof value === "string") return JSON.stringify(value);
    if (isLeaf(value)) return String(value);
    if (Array.isArray(value) && value.length <= MAX_SHOWN_ITEMS && value.every(isLeaf)) {
      return `[${value.map((item) => this.summarise(item)).join(", ")}]`;
    }
    return `{...} (ram ${this.paths.get(value)}`.trimEnd() + ")";
  }
}

export function describeTimer(timer: Timer, now: number): string {
  return timer.running ? `due in ${timer.deadline - now} ms` : "stopped";
}

function isLeaf(value: unknown): boolean {
  return typeof value !== "object" || value === null || ArrayBuffer.isView(value) ||
    value instanceof FixedBuffer || value instanceof Timer;
}

function bytesOf(value: unknown): Uint8Array | undefined {
  if (value instanceof FixedBuffer) return value.bytes.subarray(0, value.length);
  return value instanceof Uint8Array ? value : undefined;
}
