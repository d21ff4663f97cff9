/** A driver's tour of its device, as a case to start from. */

import type { Board } from "../../bus/board.ts";
import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import type { Port } from "../drivers/driver.ts";
import type { Exercise } from "../drivers/exercise.ts";
import type { Action, Case } from "./case.ts";
import { simulateForFuzzing } from "./subject.ts";

/** What reaches the device's main connector, and what is done to the device itself. */
export async function recordFrames(device: Device, exercise: Exercise): Promise<Case> {
  let recorder: Recorder;
  const prepare = (board: Board): void => {
    recorder = new Recorder(board);
  };
  await using simulation = await simulateForFuzzing(device, exercise, { prepare });
  simulation.board.observers.add({
    frame(direction, connector, bytes, offset, length) {
      if (direction !== "in" || connector !== MAIN_CONNECTOR) return;
      recorder.add({ send: bytes.slice(offset, offset + length) });
    },
  });
  await exercise.tour(simulation);
  return [...recorder!.actions];
}

/** What the driver writes to its port, without what the link does to carry it. */
export async function recordWrites(device: Device, exercise: Exercise): Promise<Case> {
  let recorder: Recorder;
  const prepare = (board: Board): void => {
    recorder = new Recorder(board);
  };
  await using simulation = await simulateForFuzzing(device, exercise, { prepare });
  for (const end of simulation.farEnds.values()) end.onAnswer = (answer) => recorder.add(answer);
  const { port: real } = simulation;
  const port: Port = {
    ...real,
    write: (bytes) => recorder.instead({ send: bytes.slice() }, () => real.write(bytes)),
    reset: real.reset && (() => recorder.instead({ cycle: "power" }, () => real.reset!())),
  };
  await exercise.tour({ port, now: () => simulation.now(), simulation: () => simulation });
  return [...recorder!.actions];
}

/** Notes the waits between actions, and the gestures and power cycles by itself. */
class Recorder {
  readonly actions: Action[] = [];
  private time: number;
  private deaf = false;

  constructor(private readonly board: Board) {
    this.time = board.clock.now;
    board.observers.add({
      handled: (input) => {
        if ("button" in input || "signal" in input) this.add(input);
        else if ("power" in input && !input.power) this.add({ cycle: "power" });
      },
    });
  }

  add(action: Action): void {
    if (this.deaf) return;
    const wait = this.board.clock.now - this.time;
    if (wait > 0) this.actions.push({ wait });
    this.actions.push(action);
    this.time += wait;
  }

  /** Notes `action` for all that `work` does. */
  async instead<Result>(action: Action, work: () => Promise<Result>): Promise<Result> {
    this.add(action);
    this.deaf = true;
    try {
      return await work();
    } finally {
      this.deaf = false;
      this.time = this.board.clock.now;
    }
  }
}
