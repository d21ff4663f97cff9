import type { Board } from "../../bus/board.ts";
import { boardAt, type Timeline } from "../../bus/trace/timeline.ts";
import { reenact, transcribe } from "../../bus/trace/transcript.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import { Simulation } from "../runtime/simulation.ts";
import type { Station, StationOptions } from "../runtime/station.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";

/** Where new events happen. It has a board of its own, and adds each event to the timeline. */
export interface Stage extends AsyncDisposable {
  readonly timeline: Timeline;
  /** Its future is a real client's, and cannot be replaced. */
  readonly live: boolean;
  /** The device as the timeline's last event left it. */
  station(): Promise<Station>;
  /** The same, with a host that the user plays. */
  host(): Promise<Simulation>;
  /** Waits for events that come unasked. Says whether any did. */
  more(interruption: AbortSignal): Promise<boolean>;
}

/** A device on a virtual clock, whose only host is the user. */
export class SimulatedStage implements Stage {
  readonly live = false;
  private simulation: Simulation | undefined;
  private stopRecording = (): void => {};
  /** How many events the simulation's board has run. */
  private length = 0;

  constructor(readonly timeline: Timeline, private readonly options: StationOptions) {}

  async station(): Promise<Station> {
    return (await this.host()).station;
  }

  async host(): Promise<Simulation> {
    const { events } = this.timeline;
    if (this.simulation && this.length === events.length) return this.simulation;
    await this[Symbol.asyncDispose]();
    const board = this.rebuildBoard();
    this.length = events.length;
    this.stopRecording = transcribe(board, (event) => this.length = events.push(event));
    return this.simulation = await Simulation.around(board, this.options);
  }

  more(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.stopRecording();
    await this.simulation?.[Symbol.asyncDispose]();
  }

  private rebuildBoard(): Board {
    const { board: { device }, beginning, events } = this.timeline;
    const board = boardAt(device, beginning, new MemoryMedium(), WatchedBoard);
    for (const event of events) reenact(board, event);
    return board;
  }
}
