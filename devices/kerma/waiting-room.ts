/**
 * Objects on hold until their dependencies are judged. A chain is fetched from its tip, so all of it
 * waits here at once, which is why this is storage and not RAM.
 */

import { Cell } from "../../firmware/cell.ts";
import type { Span, Storage } from "../../firmware/storage.ts";
import type { KermaObject } from "./objects.ts";
import { readObject, writeObject } from "./store.ts";

const PREFIX = "held/";

/** One stay of one object. The serial tells it from a later stay, after it was given up. */
export interface Ticket {
  readonly id: string;
  readonly serial: number;
}

export interface Hold extends Ticket {
  /** How many dependencies are still to be judged. */
  readonly missing: number;
  /** The connections that sent it. */
  readonly senders: readonly number[];
}

export class WaitingRoom {
  size = 0;
  private lastSerial = 0;

  constructor(private readonly storage: Storage) {}

  find(id: string): Hold | undefined {
    return this.size === 0 ? undefined : holdCell(id).read(this.storage);
  }

  /** Gives undefined if that stay is over. */
  redeem({ id, serial }: Ticket): Hold | undefined {
    const hold = this.find(id);
    return hold?.serial === serial ? hold : undefined;
  }

  admit(id: string, object: KermaObject, sender: number, dependencies: readonly string[]): Ticket {
    if (this.lastSerial === 0) this.sweep();
    const ticket = { id, serial: ++this.lastSerial };
    this.size++;
    this.update({ ...ticket, missing: dependencies.length, senders: [sender] });
    writeObject(this.storage, objectKey(id), object);
    for (const dependency of dependencies) {
      const { first, next } = queueCell(dependency).read(this.storage) ?? { first: 0, next: 0 };
      placeCell(dependency, next).write(this.storage, ticket);
      queueCell(dependency).write(this.storage, { first, next: next + 1 });
    }
    return ticket;
  }

  update(hold: Hold): void {
    holdCell(hold.id).write(this.storage, hold);
  }

  release({ id }: Hold): KermaObject {
    const object = readObject(this.storage, objectKey(id));
    this.storage.remove(objectKey(id));
    holdCell(id).remove(this.storage);
    this.size--;
    return object;
  }

  isAwaited(dependency: string): boolean {
    return this.lastSerial > 0 && queueCell(dependency).read(this.storage) !== undefined;
  }

  /** Takes the first ticket from the queue for a dependency that `isAwaited`. */
  nextInQueue(dependency: string): Ticket {
    const { first, next } = queueCell(dependency).require(this.storage);
    const ticket = placeCell(dependency, first).require(this.storage);
    placeCell(dependency, first).remove(this.storage);
    if (first + 1 === next) queueCell(dependency).remove(this.storage);
    else queueCell(dependency).write(this.storage, { first: first + 1, next });
    return ticket;
  }

  /**
   * What was on hold before a restart goes, as its senders have. It goes at the first admission, and
   * not at power-on, so that a node whose storage cannot be written still starts.
   */
  private sweep(): void {
    for (const key of this.storage.keys(PREFIX)) this.storage.remove(key);
  }
}

function objectKey(id: string): string {
  return `${PREFIX}object/${id}`;
}

function holdCell(id: string): Cell<Hold> {
  return new Cell(`${PREFIX}hold/${id}`);
}

function queueCell(dependency: string): Cell<Span> {
  return new Cell(`${PREFIX}queue/${dependency}`);
}

function placeCell(dependency: string, position: number): Cell<Ticket> {
  return new Cell(`${PREFIX}queue/${dependency}/${position}`);
}
