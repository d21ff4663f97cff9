import assert from "node:assert/strict";
import { Failure } from "../../../firmware/errors.ts";
import { simulate } from "../../support/simulation.ts";

/** A device under its watch. It collects the `commands` it ran and the promises it has `broken`. */
export async function watched(device, exercise, settings = {}, options = {}) {
  const simulation = await simulate(device, { ...exercise.settings, ...settings }, options);
  const { board } = simulation;
  const broken = [];
  const commands = new Set();
  board.observers.add(exercise.watch(board, (promise) => broken.push(promise)));
  board.observers.add({ command: (name) => commands.add(name) });
  return Object.assign(simulation, { broken, commands });
}

/** Runs the tour, and gives what it wrote. The host gives up after `limit` writes. */
export async function tourWrites(simulation, exercise, limit = Infinity) {
  const written = [];
  const write = (bytes) => {
    if (written.length === limit) throw new Failure("the host gave up");
    written.push(bytes);
    return simulation.port.write(bytes);
  };
  const session = {
    port: { ...simulation.port, write },
    now: () => simulation.now(),
    simulation: () => simulation,
  };
  await exercise.tour(session).catch((error) => {
    if (written.length !== limit) throw error;
  });
  return written;
}

/** What holds for every exercise. `expected` names the device's commands. */
export function testExercise(device, exercise, expected) {
  Deno.test("the tour uses every command, keeps every promise, and needs no repair", async () => {
    await using simulation = await watched(device, exercise);
    for (const bytes of await tourWrites(simulation, exercise)) {
      if (exercise.repair) assert.deepEqual(exercise.repair(bytes), bytes);
    }
    assert.deepEqual(simulation.commands, new Set(expected));
    assert.deepEqual(simulation.broken, []);
  });

  Deno.test("a ping is answered after an unfinished tour, but not with the power off", async () => {
    for (const limit of [3, 9, 16]) {
      await using simulation = await watched(device, exercise);
      await tourWrites(simulation, exercise, limit);
      await exercise.ping(simulation);
      simulation.board.powerOff();
      await assert.rejects(exercise.ping(simulation), Failure);
    }
  });
}
