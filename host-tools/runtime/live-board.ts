import type { Catalogue } from "../../devices/mod.ts";
import type { Handover } from "../gadgets/gadget.ts";
import { GADGETS, splitSpecification } from "../gadgets/mod.ts";
import { loadLink } from "../links/mod.ts";
import { createRandom } from "./entropy.ts";
import { type DeviceEvent, reportEvents } from "./events.ts";
import type { Control, Plan, RunningDevice } from "./protocol.ts";
import { Station } from "./station.ts";
import { openTarget } from "./target.ts";
import { WallClock } from "./wall-clock.ts";
import { WatchedBoard } from "./watched-board.ts";

/** A board that runs in real time, attached to the host as its plan says. */
export class LiveBoard implements AsyncDisposable {
  private constructor(
    private readonly id: string,
    private readonly station: Station,
    private readonly resources: AsyncDisposableStack,
  ) {}

  /** Resolves once every port accepts traffic. If it fails, it leaves nothing open. */
  static async start(
    plan: Plan,
    emit: (event: DeviceEvent) => void,
    catalogue: Catalogue,
    previous: readonly Handover[] = [],
  ): Promise<LiveBoard> {
    await using resources = new AsyncDisposableStack();
    const { device, medium } = resources.use(await openTarget(plan.target, plan, catalogue));
    const link = await loadLink(device);
    const clock = resources.use(new WallClock(plan.time));
    const board = new WatchedBoard(device, medium, clock, createRandom("run", plan.seed));
    const station = resources.adopt(new Station(board, link, plan), (station) => station.close());
    reportEvents(board, plan, emit);
    await station.switchOn();
    for (const [index, specification] of withNatural(plan, link.attachments[0]).entries()) {
      await station.attach(specification, previous[index]);
    }
    return new LiveBoard(plan.id, station, resources.move());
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
