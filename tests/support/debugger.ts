import { manufacture } from "../../bus/device.ts";
import { Timeline } from "../../bus/trace/timeline.ts";
import { execute } from "../../host-tools/cli/debug/mod.ts";
import { Debugger } from "../../host-tools/debugger/debugger.ts";
import { SimulatedStage } from "../../host-tools/debugger/stage.ts";
import { createRandom } from "../../host-tools/runtime/entropy.ts";
import { START_TIME } from "./simulation.ts";
import { device as tally } from "./tally.ts";

export function timelineOf(device, events = [], settings = {}) {
  const contents = manufacture(device, settings, createRandom("factory", "1"), START_TIME);
  const entropy = createRandom("run", "1").save();
  return new Timeline(device, { time: START_TIME, entropy, contents }, events);
}

/** An event for the tally device. `.` is the end of its work, and `^` a power-on. */
export function tallyEvent(key, index, mishaps = undefined) {
  const special = { ".": { timer: 0, name: "work" }, "^": { power: true } };
  const input = special[key] ?? { connector: 0, frame: new TextEncoder().encode(key) };
  return { time: START_TIME + 1000 * index, input, mishaps, outputs: [] };
}

export function tallyTimeline(keys) {
  return timelineOf(tally, [...keys].map((key, index) => tallyEvent(key, index)));
}

/** A debugger at the end of `stage`, for `await using`. `run` gives what its last line prints. */
export function debuggerOn(stage) {
  const session = new Debugger(stage);
  session.cursor.goTo(session.events.length);
  return Object.assign(session, {
    async run(...lines) {
      let output;
      for (const line of lines) output = await execute(session, line);
      return output.join("\n");
    },
    [Symbol.asyncDispose]: () => stage[Symbol.asyncDispose](),
  });
}

/** The same, on a seeded device that has just started. */
export async function debug(device, { settings, ...options } = {}) {
  const stage = new SimulatedStage(timelineOf(device, [], settings), { seed: "1", ...options });
  await (await stage.station()).switchOn();
  return debuggerOn(stage);
}
