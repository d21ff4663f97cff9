import { Board } from "../../bus/board.ts";
import { Clock } from "../../bus/clock.ts";
import { type Device, manufacture } from "../../bus/device.ts";
import type { Texts } from "../../firmware/fields.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import type { Medium } from "../../firmware/storage.ts";
import type { Port, Session } from "../drivers/driver.ts";
import { loadLink } from "../links/mod.ts";
import { createRandom } from "./entropy.ts";
import { Station, type StationOptions } from "./station.ts";

export interface SimulationOptions extends StationOptions {
  /** The memory of a device that exists. Without it, one is made from `settings`. */
  readonly medium?: Medium;
  readonly settings?: Texts;
  /** Where the clock starts, in milliseconds since 1970. The default is the present. */
  readonly time?: number;
  readonly boardClass?: typeof Board;
  /** Gets the board before its first power-on, to observe it from the start. */
  prepare?(board: Board): void;
}

/** A device in this process, on a virtual clock that moves only while somebody waits. */
export class Simulation implements Session, AsyncDisposable {
  readonly board: Board;
  readonly port: Port;
  /** Each storage error and firmware exception so far. */
  readonly faults: unknown[] = [];

  private constructor(readonly station: Station) {
    this.board = station.board;
    this.port = this.openPort();
    const record = (error: unknown): void => void this.faults.push(error);
    this.board.observers.add({ crashed: record, storageFailed: record });
  }

  static async start(device: Device, options: SimulationOptions = {}): Promise<Simulation> {
    const { seed, settings = {}, time: now = Date.now(), medium = new MemoryMedium() } = options;
    if (options.medium === undefined) {
      medium.apply(manufacture(device, settings, createRandom("factory", seed), now));
    }
    const board = new (options.boardClass ?? Board)(
      device,
      medium,
      new Clock(now),
      createRandom("run", seed),
    );
    const simulation = await Simulation.around(board, options);
    options.prepare?.(board);
    await simulation.station.switchOn();
    return simulation;
  }

  /** Plugs a host into a board as it is, without switching it on. */
  static async around(board: Board, options: StationOptions): Promise<Simulation> {
    return new Simulation(new Station(board, await loadLink(board.device), options));
  }

  now(): number {
    return this.board.clock.now;
  }

  /** Another host of the same device, with a port of its own. */
  newSession(): Session {
    return { port: this.openPort(), now: () => this.now(), simulation: () => this };
  }

  simulation(): Simulation {
    return this;
  }

  /**
   * Lets time pass until `holds`, for at most `milliseconds`, and says whether it came to hold.
   * Time stands still while a file or a server is busy for the device, so their speed never shows.
   */
  async waitFor(holds: () => boolean, milliseconds: number): Promise<boolean> {
    const { clock } = this.board;
    const deadline = clock.now + milliseconds;
    while (!holds()) {
      if (this.station.pending.size > 0) {
        await Promise.race(this.station.pending);
        continue;
      }
      const next = clock.nextTimer()?.deadline ?? Infinity;
      clock.advanceTo(Math.min(next, deadline));
      if (next > deadline) return false;
    }
    return true;
  }

  async advance(milliseconds: number): Promise<void> {
    await this.waitFor(() => false, milliseconds);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.station.close();
  }

  private openPort(): Port {
    return this.station.end.openPort((holds, milliseconds) => this.waitFor(holds, milliseconds));
  }
}
