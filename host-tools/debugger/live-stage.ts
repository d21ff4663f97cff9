import type { Fault } from "../../bus/fault.ts";
import { Timeline } from "../../bus/trace/timeline.ts";
import { transcribe } from "../../bus/trace/transcript.ts";
import { DEVICES } from "../../devices/mod.ts";
import { UsageError } from "../../firmware/errors.ts";
import { contentsOf } from "../../firmware/storage.ts";
import { Image } from "../runtime/image.ts";
import { LiveBoard } from "../runtime/live-board.ts";
import type { Plan } from "../runtime/protocol.ts";
import type { Simulation } from "../runtime/simulation.ts";
import type { Station } from "../runtime/station.ts";
import { isImage } from "../runtime/target.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";
import { attempt } from "../system/errors.ts";
import type { Stage } from "./stage.ts";
import { beginningOf } from "./trace-writer.ts";

const PARTING_MILLISECONDS = 100;

/** A device on host ports. It is held still, except while the debugger waits for more. */
export class LiveStage implements Stage {
  readonly live = true;

  private constructor(
    readonly timeline: Timeline,
    readonly running: LiveBoard,
    private readonly resources: AsyncDisposableStack,
  ) {}

  /** An image stays as it is, and its copy reports to no back end in its name. */
  static async start(plan: Plan): Promise<LiveStage> {
    await using resources = new AsyncDisposableStack();
    const copy = isImage(plan.target) &&
      { target: copyImage(plan.target, resources), offline: true };
    let timeline!: Timeline;
    const running = await LiveBoard.start({ ...plan, ...copy }, {
      catalogue: DEVICES,
      emit() {},
      prepare(board) {
        timeline = new Timeline(board.device, beginningOf(board), [], WatchedBoard);
        transcribe(board, (event) => timeline.events.push(event));
      },
    });
    resources.use(running).brake.engage();
    return new LiveStage(timeline, running, resources.move());
  }

  get now(): number {
    return this.running.station.board.clock.now;
  }

  arm(fault: Fault): void {
    this.running.station.saboteur.add(fault);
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

  /** A reply that was held gets a moment to reach its client. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.running.brake.release();
    await new Promise((resolve) => setTimeout(resolve, PARTING_MILLISECONDS));
    await this.resources.disposeAsync();
  }
}

/** Gives the copy's path, in a private folder that goes with `resources`. */
function copyImage(path: string, resources: AsyncDisposableStack): string {
  using image = Image.open(path);
  const folder = attempt(`copy ${path}`, () => Deno.makeTempDirSync({ prefix: "solderless-" }));
  resources.defer(() => Deno.removeSync(folder, { recursive: true }));
  Image.create(`${folder}/copy.img`, image.device, Date.now(), contentsOf(image));
  return `${folder}/copy.img`;
}
