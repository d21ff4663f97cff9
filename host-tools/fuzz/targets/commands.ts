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
  const { link, payloadOffset, decodeMessage } = device.connectors[MAIN_CONNECTOR];
  const {
    charts,
    repair,
    record = recordWrites,
    commandsOf = (writes) => writes,
    adaptRepair = (repair) => repair,
    ...carrier
  } = CARRIERS[link] ?? PLAIN_CARRIER;
  return {
    device,
    exercise,
    costly: true,
    charts: device.charts.filter((chart) => !charts.includes(chart)),
    async seeds() {
      const detours = exercise.detours?.map((tour) => ({ ...exercise, tour })) ?? [];
      const sessions = [exercise, ...detours].map((each) => record(device, each));
      return (await Promise.all(sessions)).map((writes) => commandsOf(writes));
    },
    ...carrier,
    repair: exercise.repair ? adaptRepair(exercise.repair) : repair,
    // It is an offset into the wire's frames, and such a driver writes something else.
    payloadOffset: decodeMessage ? undefined : payloadOffset,
  };
}
