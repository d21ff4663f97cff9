import type { Board } from "../../bus/board.ts";
import type { Catalogue } from "../../devices/mod.ts";
import type { Handover } from "../gadgets/gadget.ts";
import { withNatural } from "../gadgets/mod.ts";
import { loadLink } from "../links/mod.ts";
import type { StreamEvent } from "../panel/api-types.ts";
import type { Monitor } from "../panel/monitor.ts";
import { Brake } from "./brake.ts";
import { perform } from "./controls.ts";
import { createRandom } from "./entropy.ts";
import { type DeviceEvent, reportEvents } from "./events.ts";
import type { Control, Plan, RunningDevice } from "./protocol.ts";
import { Station } from "./station.ts";
import { openTarget } from "./target.ts";
import { WallClock } from "./wall-clock.ts";
import { WatchedBoard } from "./watched-board.ts";

export interface Surroundings {
  readonly catalogue: Catalogue;
  /** The ports that it had on a worker that was lost. */
  readonly previous?: readonly Handover[];
  emit(event: DeviceEvent): void;
  /** Gets the bulletins of a board that is watched. */
  publish?(bulletin: readonly StreamEvent[]): void;
  /** Gets the board before its first power-on, to observe it from the start. */
  prepare?(board: Board): void;
}

/** A board that runs in real time, attached to the host as its plan says. */
export class LiveBoard implements AsyncDisposable {
  private constructor(
    private readonly id: string,
    readonly station: Station,
    readonly brake: Brake,
    readonly monitor: Monitor | undefined,
    private readonly resources: AsyncDisposableStack,
  ) {}

  /** Resolves once every port accepts traffic. If it fails, it leaves nothing open. */
  static async start(
    plan: Plan,
    { catalogue, previous = [], emit, publish, prepare }: Surroundings,
  ): Promise<LiveBoard> {
    await using resources = new AsyncDisposableStack();
    const { device, medium } = resources.use(await openTarget(plan.target, plan, catalogue));
    const link = await loadLink(device);
    const clock = resources.use(new WallClock(plan.time));
    const board = new WatchedBoard(device, medium, clock, createRandom("run", plan.seed));
    const station = resources.adopt(new Station(board, link, plan), (station) => station.close());
    const brake = new Brake(board, clock);
    let monitor: Monitor | undefined;
    if (plan.watched && publish) {
      const { Monitor } = await import("../panel/monitor.ts");
      monitor = resources.use(new Monitor(plan.id, station, brake, publish));
    }
    reportEvents(
      board,
      { id: plan.id, traffic: plan.traffic || monitor !== undefined },
      (event) => {
        monitor?.add(event);
        if (plan.traffic || event.event !== "traffic") emit(event);
      },
    );
    prepare?.(board);
    await station.switchOn();
    for (const [index, specification] of withNatural(plan.attachments, link).entries()) {
      await station.attach(specification, previous[index]);
    }
    return new LiveBoard(plan.id, station, brake, monitor, resources.move());
  }

  describe(): RunningDevice {
    const { board: { device, storage }, attachments } = this.station;
    const handovers = attachments.map(({ info, descriptors }) => ({ info, descriptors }));
    return { id: this.id, device: device.name, info: device.info(storage), handovers };
  }

  control(control: Control): boolean | void {
    this.monitor?.announce();
    return perform(control, this.station, this.brake);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.resources.disposeAsync();
  }
}
