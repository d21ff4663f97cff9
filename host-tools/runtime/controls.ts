/** What a person does to a board that runs in real time. */

import type { Board } from "../../bus/board.ts";
import { parseFault } from "../../bus/fault.ts";
import { Failure, UsageError } from "../../firmware/errors.ts";
import type { Brake } from "./brake.ts";
import type { Control } from "./protocol.ts";
import type { Station } from "./station.ts";

const MAX_FAULTS = 64;
/** Far less than it takes the supervisor to give a worker up. */
const MAX_ADVANCING_MILLISECONDS = 5000;
const LAST_INSTANT = Date.UTC(9999, 11, 31);

/** A step says whether there was anything to run. */
export function perform(control: Control, station: Station, brake: Brake): boolean | void {
  const { board } = station;
  board.clock.catchUp();
  switch (control.type) {
    case "press":
      return powered(board).press(control.button);
    case "signal":
      return powered(board).signal(control.name, control.text);
    case "power":
      return control.on ? board.powerOn() : board.powerOff();
    case "advance":
      return advanceTo(board, board.clock.now + control.milliseconds);
    case "advance-to":
      return advanceTo(board, control.time);
    case "add-fault":
      return addFault(station, control.fault);
    case "clear-faults":
      return station.saboteur.clear();
    case "pause":
      return brake.engage();
    case "resume":
      return brake.release();
    case "step":
      return brake.step();
  }
}

function powered(board: Board): Board {
  if (board.powered) return board;
  throw new Failure("the device has no power");
}

/** From timer to timer, since one that keeps restarting itself could take days to get there. */
function advanceTo({ clock }: Board, time: number): void {
  const shown = (): string => new Date(clock.now).toISOString();
  if (time < clock.now) throw new UsageError(`the clock shows ${shown()}, and only moves forward`);
  if (time > LAST_INSTANT) throw new UsageError("the clock ends with the year 9999");
  const deadline = performance.now() + MAX_ADVANCING_MILLISECONDS;
  do {
    if (performance.now() > deadline) {
      throw new Failure(`the device's timers are so busy that its clock only got to ${shown()}`);
    }
    const next = Math.min(time, clock.nextTimer()?.deadline ?? time);
    clock.advance(Math.max(0, next - clock.now));
  } while (clock.now < time);
}

function addFault(station: Station, text: string): void {
  const fault = parseFault(text, station.board.device);
  if (station.saboteur.faults.length >= MAX_FAULTS) {
    throw new Failure(`the device has ${MAX_FAULTS} faults already; clear them first`);
  }
  station.saboteur.add(fault);
}
