import type { Board } from "../../bus/board.ts";
import type { Fault } from "../../bus/fault.ts";
import { boardAt, type Timeline } from "../../bus/trace/timeline.ts";
import { reenact, type TracedEvent, transcribe } from "../../bus/trace/transcript.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import { Simulation } from "../runtime/simulation.ts";
import type { Station, StationOptions } from "../runtime/station.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";

/** Where new events happen. It has a board of its own, and adds each event to the timeline. */
export interface Stage extends AsyncDisposable {
  readonly timeline: Timeline;
  /** Its future is a real client's, and cannot be replaced. */
  readonly live: boolean;
  /** Its own clock, if it has one yet. */
  readonly now: number | undefined;
  /** For the events still to be made, wherever the timeline then ends. */
  arm(fault: Fault): void;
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
  /** The last event that the simulation's board has run. */
  private latest: TracedEvent | undefined;
  private readonly faultsToArm: Fault[] = [];

  constructor(readonly timeline: Timeline, private readonly options: StationOptions) {}

  get now(): number | undefined {
    return this.current?.now();
  }

  arm(fault: Fault): void {
    this.faultsToArm.push(fault);
  }

  async station(): Promise<Station> {
    return (await this.host()).station;
  }

  async host(): Promise<Simulation> {
    const simulation = this.current ?? await this.restart();
    for (const fault of this.faultsToArm.splice(0)) simulation.station.saboteur.add(fault);
    return simulation;
  }

  more(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.stopRecording();
    await this.simulation?.[Symbol.asyncDispose]();
  }

  /** The simulation, unless the events that it ran have been dropped. */
  private get current(): Simulation | undefined {
    return this.latest === this.timeline.events.at(-1) ? this.simulation : undefined;
  }

  /** A fault with a rate carries over. One that strikes once counted events that are gone. */
  private async restart(): Promise<Simulation> {
    const { events } = this.timeline;
    const faults = this.simulation?.station.saboteur.faults ?? [];
    this.faultsToArm.unshift(...faults.filter(({ nth }) => nth === undefined));
    await this[Symbol.asyncDispose]();
    const board = this.rebuildBoard();
    this.latest = events.at(-1);
    this.stopRecording = transcribe(board, (event) => events.push(this.latest = event));
    return this.simulation = await Simulation.around(board, this.options);
  }

  private rebuildBoard(): Board {
    const { board: { device }, beginning, events } = this.timeline;
    const board = boardAt(device, beginning, new MemoryMedium(), WatchedBoard);
    for (const event of events) reenact(board, event);
    return board;
  }
}
