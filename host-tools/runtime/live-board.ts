import type { Board } from "../../bus/board.ts";
import type { Catalogue } from "../../devices/mod.ts";
import type { Handover } from "../gadgets/gadget.ts";
import { GADGETS, splitSpecification } from "../gadgets/mod.ts";
import { loadLink } from "../links/mod.ts";
import { Brake } from "./brake.ts";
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
  /** Gets the board before its first power-on, to observe it from the start. */
  prepare?(board: Board): void;
}

/** A board that runs in real time, attached to the host as its plan says. */
export class LiveBoard implements AsyncDisposable {
  private constructor(
    private readonly id: string,
    readonly station: Station,
    readonly brake: Brake,
    private readonly resources: AsyncDisposableStack,
  ) {}

  /** Resolves once every port accepts traffic. If it fails, it leaves nothing open. */
  static async start(
    plan: Plan,
    { catalogue, previous = [], emit, prepare }: Surroundings,
  ): Promise<LiveBoard> {
    await using resources = new AsyncDisposableStack();
    const { device, medium } = resources.use(await openTarget(plan.target, plan, catalogue));
    const link = await loadLink(device);
    const clock = resources.use(new WallClock(plan.time));
    const board = new WatchedBoard(device, medium, clock, createRandom("run", plan.seed));
    const station = resources.adopt(new Station(board, link, plan), (station) => station.close());
    reportEvents(board, plan, emit);
    prepare?.(board);
    await station.switchOn();
    for (const [index, specification] of withNatural(plan, link.attachments[0]).entries()) {
      await station.attach(specification, previous[index]);
    }
    return new LiveBoard(plan.id, station, new Brake(board, clock), resources.move());
  }

  describe(): RunningDevice {
    const { board: { device, storage }, attachments } = this.station;
    const handovers = attachments.map(({ info, descriptors }) => ({ info, descriptors }));
    return { id: this.id, device: device.name, info: device.info(storage), handovers };
  }

  control(control: Control): void {
    const { board } = this.station;
    board.clock.catchUp();
    switch (control.type) {
      case "press":
        return board.press(control.button);
      case "signal":
        return board.signal(control.name, control.text);
      case "power":
        return control.on ? board.powerOn() : board.powerOff();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.resources.disposeAsync();
  }
}

function withNatural({ attachments }: Plan, natural: string): readonly string[] {
  const onlySides = attachments.every((text) => GADGETS[splitSpecification(text).kind]?.sideLink);
  return onlySides ? [natural, ...attachments] : attachments;
}
