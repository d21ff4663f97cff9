import type { StorageError } from "../firmware/errors.ts";
import type { Probe } from "../firmware/hardware.ts";
import type { Panel } from "../firmware/panel.ts";
import type { Changes } from "../firmware/storage.ts";
import type { Input, Mishap } from "./input.ts";
import type { Direction, Tap } from "./wire.ts";

/** What can be seen of a board. An observer only looks: it must not give the board input. */
export interface Observer extends Probe, Tap {
  /** An event begins with one of these two, or with a frame that comes in. */
  handled(input: Input): void;
  expired(timer: number, name: string): void;
  /** The firmware sends a frame. It leaves after `ended`, unless the event is abandoned. */
  sent(connector: number, bytes: Uint8Array, offset: number, length: number): void;
  ended(): void;
  mishap(mishap: Mishap): void;
  /** Something was broken on purpose. */
  fault(text: string): void;
  power(on: boolean): void;
  committed(changes: Changes): void;
  panelChanged(panel: Panel): void;
  storageFailed(error: StorageError): void;
  /** The firmware threw, which is a bug. Its event was rolled back. */
  crashed(error: unknown): void;
}

/** Tells each observer. The hot methods count their way through, as an iterator may allocate. */
export class Observers implements Observer {
  private all: readonly Partial<Observer>[] = [];

  /** Returns the function that removes it again. */
  add(observer: Partial<Observer>): () => void {
    this.all = [...this.all, observer];
    return () => {
      this.all = this.all.filter((other) => other !== observer);
    };
  }

  frame(
    direction: Direction,
    connector: number,
    bytes: Uint8Array,
    offset: number,
    length: number,
  ): void {
    for (let index = 0; index < this.all.length; index++) {
      this.all[index].frame?.(direction, connector, bytes, offset, length);
    }
  }

  transition(machine: string, from: string, to: string): void {
    for (let index = 0; index < this.all.length; index++) {
      this.all[index].transition?.(machine, from, to);
    }
  }

  command(name: string): void {
    for (let index = 0; index < this.all.length; index++) this.all[index].command?.(name);
  }

  status(code: number | string): void {
    for (let index = 0; index < this.all.length; index++) this.all[index].status?.(code);
  }

  expired(timer: number, name: string): void {
    for (let index = 0; index < this.all.length; index++) this.all[index].expired?.(timer, name);
  }

  sent(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    for (let index = 0; index < this.all.length; index++) {
      this.all[index].sent?.(connector, bytes, offset, length);
    }
  }

  ended(): void {
    for (let index = 0; index < this.all.length; index++) this.all[index].ended?.();
  }

  handled(input: Input): void {
    for (const observer of this.all) observer.handled?.(input);
  }

  mishap(mishap: Mishap): void {
    for (const observer of this.all) observer.mishap?.(mishap);
  }

  fault(text: string): void {
    for (const observer of this.all) observer.fault?.(text);
  }

  note(text: string): void {
    for (const observer of this.all) observer.note?.(text);
  }

  power(on: boolean): void {
    for (const observer of this.all) observer.power?.(on);
  }

  committed(changes: Changes): void {
    for (const observer of this.all) observer.committed?.(changes);
  }

  panelChanged(panel: Panel): void {
    for (const observer of this.all) observer.panelChanged?.(panel);
  }

  storageFailed(error: StorageError): void {
    for (const observer of this.all) observer.storageFailed?.(error);
  }

  crashed(error: unknown): void {
    for (const observer of this.all) observer.crashed?.(error);
  }
}
