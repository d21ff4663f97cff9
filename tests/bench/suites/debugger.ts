import { Timeline } from "../../../bus/trace/timeline.ts";
import { device } from "../../../devices/sdc/mod.ts";
import { SimulatedStage } from "../../../host-tools/debugger/stage.ts";
import { WatchedBoard } from "../../../host-tools/runtime/watched-board.ts";
import { driver } from "../../../host-tools/drivers/sdc/mod.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { debug, debuggerOn } from "../../support/debugger.ts";
import { inTurns, millisecondsOf, ratioOf } from "../measure.ts";

/** The events between two checkpoints, so that both traces have steps at each distance from one. */
const STEPS = 64;

export default async function* () {
  await using recording = await debug(device);
  const { sell } = driver.operations;
  const sale = parseFields("argument", sell.parameters, {});
  const host = await recording.stage.host();
  for (let number = 1; recording.events.length < 100_000; number++) {
    await sell.run(host, { ...sale, number });
  }
  const contenders = [100_000, 10_000].map((length) => {
    const { beginning, events } = recording.stage.timeline;
    const timeline = new Timeline(device, beginning, events.slice(0, length), WatchedBoard);
    const session = debuggerOn(new SimulatedStage(timeline, {}));
    return async () => {
      await session.run("goto end");
      return await millisecondsOf(() => session.run(...Array(STEPS).fill("back event"))) / STEPS;
    };
  });
  yield {
    title: "a step back, 100,000 / 10,000 events",
    atMost: 1.15,
    ...ratioOf(...await inTurns(contenders), "ms"),
  };
}
