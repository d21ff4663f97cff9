import type { Device } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Session } from "../drivers/driver.ts";
import { Simulation } from "../runtime/simulation.ts";
import { openTarget } from "../runtime/target.ts";
import type { Arguments, Option } from "./arguments.ts";
import { STATION_OPTIONS, stationOptions, TARGET_OPTIONS, targetOptions } from "./options.ts";
import { complain } from "./terminal.ts";

export const SESSION_OPTIONS: Readonly<Record<string, Option>> = {
  ...TARGET_OPTIONS,
  ...STATION_OPTIONS,
  via: {
    value: "PORT",
    summary: "reach a running or real device: PATH[,BAUD], tcp:[HOST:]PORT, usb:VID:PID or a URL",
  },
};

/** Does `work` with the device that the first operand names: in this process, or `--via` a port. */
export async function withSession(
  device: Device,
  given: Arguments,
  work: (session: Session) => Promise<void>,
): Promise<void> {
  const via = given.text("via");
  if (via === undefined) return await simulate(given, work);
  const misplaced = Object.keys(SESSION_OPTIONS).find((name) => name !== "via" && given.has(name));
  if (misplaced) throw new UsageError(`--${misplaced} cannot change a device reached --via a port`);
  const { connectVia } = await import("../drivers/remote.ts");
  await using session = await connectVia(device, via);
  await work(session);
}

async function simulate(
  given: Arguments,
  work: (session: Session) => Promise<void>,
): Promise<void> {
  const options = { ...targetOptions(given), ...stationOptions(given) };
  using target = await openTarget(given.operands[0], options);
  await using simulation = await Simulation.start(target.device, { ...options, ...target });
  // A full disk says more than the notes and the error code that the device makes of it. A note
  // waits for its event to end, since only then is it known whether the event could be stored.
  simulation.board.observers.add({
    note: (text) => queueMicrotask(() => simulation.faults.length > 0 || complain(`note: ${text}`)),
  });
  await work(simulation).catch((error) => simulation.faults.push(error));
  if (simulation.faults.length > 0) throw simulation.faults[0];
}
