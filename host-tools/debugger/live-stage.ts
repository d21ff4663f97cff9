import { Timeline } from "../../bus/trace/timeline.ts";
import { transcribe } from "../../bus/trace/transcript.ts";
import { DEVICES } from "../../devices/mod.ts";
import { UsageError } from "../../firmware/errors.ts";
import { LiveBoard } from "../runtime/live-board.ts";
import type { Plan } from "../runtime/protocol.ts";
import type { Simulation } from "../runtime/simulation.ts";
import type { Station } from "../runtime/station.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";
import type { Stage } from "./stage.ts";
import { beginningOf } from "./trace-writer.ts";

/** A device on host ports. It is held still, except while the debugger waits for more. */
export class LiveStage implements Stage {
  readonly live = true;

  private constructor(readonly timeline: Timeline, readonly running: LiveBoard) {}

  static async start(plan: Plan): Promise<LiveStage> {
    let timeline!: Timeline;
    const running = await LiveBoard.start(plan, {
      catalogue: DEVICES,
      emit() {},
      prepare(board) {
        timeline = new Timeline(board.device, beginningOf(board), [], WatchedBoard);
        transcribe(board, (event) => timeline.events.push(event));
      },
    });
    running.brake.engage();
    return new LiveStage(timeline, running);
  }

  station(): Promise<Station> {
    return Promise.resolve(this.running.station);
  }

  host(): Promise<Simulation> {
    throw new UsageError("a live device's host is your client; `frame` puts bytes on its wire");
  }

  /** The reply to the event that ends the wait is held back until the next wait. */
  async more(interruption: AbortSignal): Promise<boolean> {
    if (interruption.aborted) return false;
    const { brake, station: { board } } = this.running;
    const outcome = Promise.withResolvers<boolean>();
    const hold = (happened: boolean): void => {
      brake.engage();
      outcome.resolve(happened);
    };
    const interrupt = (): void => hold(false);
    using waiting = new DisposableStack();
    waiting.defer(board.observers.add({ ended: () => hold(true) }));
    waiting.defer(() => interruption.removeEventListener("abort", interrupt));
    interruption.addEventListener("abort", interrupt);
    brake.release();
    return await outcome.promise;
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.running.brake.release();
    return this.running[Symbol.asyncDispose]();
  }
}
