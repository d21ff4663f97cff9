import { checked, libc, POLLIN } from "./libc.ts";

/** A `struct pollfd`: the descriptor, the events wanted, and the events that came. */
const ENTRY_BYTES = 8;
const WANTED_OFFSET = 4;
const HAPPENED_OFFSET = 6;
const FOREVER = -1;

interface Waiter {
  readonly descriptor: number;
  readonly events: number;
  resume(): void;
}

/**
 * Waits on all of this thread's descriptors with one `poll`. A blocking read for each would hold a
 * thread from Deno's small pool, and could not be cancelled.
 */
class Poller {
  private readonly waiters = new Set<Waiter>();
  /** A pipe whose first end is always polled, so that writing to the other interrupts the call. */
  private readonly alarm = new Int32Array(2);
  private readonly alarmByte = new Uint8Array(1);
  /** Outside the JavaScript heap, because a call in progress outlives a worker that is ended. */
  private memory: Deno.PointerValue = null;
  private entries = new DataView(new ArrayBuffer(0));
  private polling = false;
  private interrupted = false;

  constructor() {
    checked(libc.pipe(this.alarm));
  }

  /** Resolves when the descriptor is ready, has failed, or is cancelled. */
  wait(descriptor: number, events: number): Promise<void> {
    return new Promise((resume) => {
      this.waiters.add({ descriptor, events, resume });
      if (this.polling) this.interrupt();
      else void this.poll();
    });
  }

  cancel(descriptor: number): void {
    for (const waiter of this.waiters) if (waiter.descriptor === descriptor) this.resume(waiter);
    if (this.polling) this.interrupt();
  }

  private async poll(): Promise<void> {
    this.polling = true;
    while (this.waiters.size > 0) {
      const waiters = [...this.waiters];
      this.fillEntries([...waiters, { descriptor: this.alarm[0], events: POLLIN }]);
      await libc.poll(this.memory, waiters.length + 1, FOREVER);
      if (this.interrupted) libc.read(this.alarm[0], this.alarmByte, 1n);
      this.interrupted = false;
      waiters.forEach((waiter, index) => {
        if (this.entries.getInt16(index * ENTRY_BYTES + HAPPENED_OFFSET)) this.resume(waiter);
      });
    }
    this.polling = false;
  }

  private fillEntries(wanted: readonly Omit<Waiter, "resume">[]): void {
    if (this.entries.byteLength < wanted.length * ENTRY_BYTES) {
      const size = 2 * wanted.length * ENTRY_BYTES;
      this.memory = libc.realloc(this.memory, BigInt(size));
      this.entries = new DataView(Deno.UnsafePointerView.getArrayBuffer(this.memory!, size));
    }
    wanted.forEach(({ descriptor, events }, index) => {
      this.entries.setInt32(index * ENTRY_BYTES, descriptor, true);
      this.entries.setInt16(index * ENTRY_BYTES + WANTED_OFFSET, events, true);
      this.entries.setInt16(index * ENTRY_BYTES + HAPPENED_OFFSET, 0);
    });
  }

  private resume(waiter: Waiter): void {
    this.waiters.delete(waiter);
    waiter.resume();
  }

  private interrupt(): void {
    if (!this.interrupted) libc.write(this.alarm[1], this.alarmByte, 1n);
    this.interrupted = true;
  }
}

export const poller: Poller = new Poller();
