import type { Board } from "../../bus/board.ts";
import type { Observer } from "../../bus/observers.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import type { Session } from "./driver.ts";

/** What a driver knows that lets the tools put its device through its paces. */
export interface Exercise {
  /** What the tour needs, where the factory state will not do. */
  readonly settings?: Texts;
  /** A short valid session that uses every command, with the automatic user at the device. */
  tour(session: Session): Promise<void>;
  /** A harmless request that the device answers in any state. It throws if no answer comes. */
  ping(session: Session): Promise<void>;
  /** Mends the lengths and checksums of a command that was tampered with. */
  repair?(command: Uint8Array): Uint8Array;
  /** The stored numbers that must never go back. */
  counters?(storage: StorageReader): Readonly<Record<string, number>>;
  /** What is wrong with the stored history, if anything: a gap, or a number used twice. */
  audit?(storage: StorageReader): string | undefined;
  /**
   * Checks the device's other promises, such as no signature without a PIN, and calls `broken` with
   * one that is not kept. It is snapshotted with the board, so its state must be in its fields.
   */
  watch?(board: Board, broken: (promise: string) => void): Partial<Observer>;
}
