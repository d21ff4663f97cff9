/** Cuts the power at each commit and each reply of a driver's tour, one run for every cut. */

import type { Board } from "../../bus/board.ts";
import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import { Failure, messageOf } from "../../firmware/errors.ts";
import type { Exercise } from "../drivers/exercise.ts";
import { Invariants } from "./invariants.ts";
import { type Problem, problemOf } from "./problem.ts";
import { QUIET_MILLISECONDS, simulateForFuzzing } from "./subject.ts";

/** Each as `--fault` takes it. */
export async function findCuts(device: Device, exercise: Exercise): Promise<string[]> {
  await using simulation = await simulateForFuzzing(device, exercise);
  const { exposes = () => true } = device.connectors[MAIN_CONNECTOR];
  const cuts: string[] = [];
  let commits = 0;
  let frames = 0;
  let replyDue = false;
  simulation.board.observers.add({
    command: () => replyDue = true,
    committed() {
      commits++;
      replyDue = true;
      cuts.push(`cut-before-commit:nth=${commits}`, `cut-after-commit:nth=${commits}`);
    },
    frame(direction, connector, bytes, offset, length) {
      if (direction !== "out" || connector !== MAIN_CONNECTOR) return;
      if (!exposes(bytes.subarray(offset, offset + length))) return;
      frames++;
      if (replyDue) cuts.push(`cut-mid-reply:nth=${frames}`);
      replyDue = false;
    },
  });
  await exercise.tour(simulation);
  return [...cuts];
}

/**
 * The driver may retry or give up, as it would with a real device. Afterwards the device must
 * answer, its memory must read whole, and it must get through a second tour without a bug.
 */
export async function tryCut(
  device: Device,
  exercise: Exercise,
  cut: string,
  trace?: string,
): Promise<Problem | undefined> {
  let problem: Problem | undefined;
  const report = (kind: Problem["kind"], text: string): void => void (problem ??= { kind, text });
  await using simulation = await simulateForFuzzing(device, exercise, { faults: [cut], trace });
  const { board } = simulation;
  new Invariants(board, exercise, (promise) => report("invariant", promise));
  board.observers.add({
    crashed: (error) => problem ??= problemOf(error),
    storageFailed: ({ message }) => report("invariant", message),
  });
  const tour = (): Promise<void> =>
    exercise.tour(simulation.newSession()).catch((error) => {
      if (!(error instanceof Failure)) report("exception", `in the driver: ${messageOf(error)}`);
    });
  const audit = (): void => {
    const flaw = flawInMemory(board, exercise);
    if (flaw !== undefined) report("invariant", flaw);
  };

  await tour();
  await simulation.advance(QUIET_MILLISECONDS);
  // Now as well, since the second tour may write over the damage.
  audit();
  await exercise.ping(simulation.newSession())
    .catch((error) => report("no answer", `after the restart, ${messageOf(error)}`));
  await tour();
  audit();
  return problem;
}

function flawInMemory({ device, storage }: Board, exercise: Exercise): string | undefined {
  try {
    // Its lists are lazy, so they are only read by going through them.
    JSON.stringify(device.inspect(storage, { secrets: true }), (_name, value) => {
      if (typeof value === "bigint" || value instanceof Uint8Array) return null;
      return typeof value === "object" && value?.[Symbol.iterator] ? [...value] : value;
    });
    return exercise.audit?.(storage);
  } catch (error) {
    return `its memory cannot be read: ${messageOf(error)}`;
  }
}
