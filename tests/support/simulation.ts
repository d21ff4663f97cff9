import { Simulation } from "../../host-tools/runtime/simulation.ts";

export const START_TIME = Date.parse("2026-03-02T08:00:00Z");

/**
 * A seeded device on a virtual clock, for `await using`. It collects the device's `notes`, and a
 * firmware exception fails the test even though the board recovers from it. It dials nothing
 * unless the test gives `offline: false`.
 */
export async function simulate(device, settings = {}, options = {}) {
  const simulation = await Simulation.start(device, {
    settings,
    seed: "1",
    time: START_TIME,
    offline: true,
    ...options,
  });
  const notes = [];
  const crashes = [];
  simulation.board.observers.add({
    note: (text) => notes.push(text),
    crashed: (error) => crashes.push(error),
  });
  return Object.assign(simulation, {
    notes,
    powerCycle() {
      simulation.board.powerOff();
      simulation.board.powerOn();
    },
    async [Symbol.asyncDispose]() {
      await simulation.station.close();
      if (crashes.length > 0) throw crashes[0];
    },
  });
}
