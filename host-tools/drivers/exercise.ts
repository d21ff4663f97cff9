import type { Board } from "../../bus/board.ts";
import type { HttpRequest } from "../../bus/net/http.ts";
import type { Observer } from "../../bus/observers.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import type { Session } from "./driver.ts";

/** How long a stand-in at a side connector takes to answer. */
export const LATENCY_MILLISECONDS = 100;

/** What a driver knows that lets the tools put its device through its paces. */
export interface Exercise {
  /** What the tour needs, where the factory state will not do. */
  readonly settings?: Texts;
  /** A short valid session that uses every command, with the automatic user at the device. */
  tour(session: Session): Promise<void>;
  /** Other sessions for the fuzzer to start from, each on a new device: rare ways and mistakes. */
  readonly detours?: readonly ((session: Session) => Promise<void>)[];
  /** For a device with an uplink. An SD slot gets its stand-in without being asked. */
  readonly server?: StandInServer;
  /** The text of a file that the device reads from that stand-in, if it has one of this name. */
  readonly cardFile?: (name: string) => string | undefined;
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

/**
 * What the fuzzer and the power sweep put at the far end of an uplink, in place of the network. Its
 * answers take a moment, so a tour must let time pass for them. The fuzzer does the spoiling.
 */
export interface StandInServer {
  /** What makes the device call it. They are added to the exercise's only when it is plugged in. */
  readonly settings: Texts;
  /** The body of a 200 response. It keeps no state, so the request alone decides. */
  answer(request: HttpRequest): string;
}
