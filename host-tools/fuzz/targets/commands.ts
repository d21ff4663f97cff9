import { type Device, MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { Exercise } from "../../drivers/exercise.ts";
import { DRIVERS } from "../../drivers/mod.ts";
import { loadDevice } from "../../runtime/target.ts";
import { recordWrites } from "../recording.ts";
import type { FuzzTarget } from "../target.ts";
import { CARRIERS, PLAIN_CARRIER } from "./carriers.ts";

export async function loadExercised(name: string): Promise<{ device: Device; exercise: Exercise }> {
  const device = await loadDevice(name);
  const { driver } = await DRIVERS[device.name]();
  return { device, ...await driver.loadExercise!() };
}

/** A device's command layer, made from its descriptor and its driver alone. */
export function commandTarget(device: Device, exercise: Exercise): FuzzTarget {
  const { link, payloadOffset } = device.connectors[MAIN_CONNECTOR];
  const { charts, connect, repair, commandsOf = (writes) => writes } = CARRIERS[link] ??
    PLAIN_CARRIER;
  return {
    device,
    exercise,
    charts: device.charts.filter((chart) => !charts.includes(chart)),
    seeds: async () => [commandsOf(await recordWrites(device, exercise))],
    connect,
    repair: exercise.repair ?? repair,
    payloadOffset,
  };
}
