/** What one `run` starts: a device, a fleet of one kind, or a rig with its back ends. */

import { basename, dirname } from "node:path";
import { DEFAULT_MTU, MAX_MTU } from "../../bus/ble/att.ts";
import { atPlace, UsageError } from "../../firmware/errors.ts";
import { integer } from "../../firmware/fields.ts";
import type { BackendEvent } from "../backends/backend.ts";
import type { RunningBackend } from "../runtime/environment.ts";
import { FLEET_SIZE, planFleet } from "../runtime/fleet.ts";
import type { Plan } from "../runtime/protocol.ts";
import { attempt } from "../system/errors.ts";
import { LOOPBACK } from "../system/network.ts";
import { BAUD } from "../system/serial-port.ts";
import type { Arguments, Option } from "./arguments.ts";
import { idOf, STATION_OPTIONS, stationOptions, TARGET_OPTIONS, targetOptions } from "./options.ts";
import type { RigDevice } from "./rig.ts";
import { SHARD, shareOf, WHOLE } from "./shard.ts";

/** A rig says these for each of its devices. */
export const DEVICE_OPTIONS: Readonly<Record<string, Option>> = {
  attach: {
    value: "SPEC",
    repeatable: true,
    summary: "where the host finds the device; `solderless devices DEVICE` lists them",
  },
  ...TARGET_OPTIONS,
  ...STATION_OPTIONS,
  count: { value: "N", summary: "run this many, each with its own identity and ports" },
  images: { value: "FOLDER", summary: "keep each one's memory in an image there" },
};

export interface LineUp {
  readonly plans: readonly Plan[];
  readonly backends: readonly RunningBackend[];
}

/** The back ends are running when it resolves, and stop with `resources`. */
export async function lineUp(
  given: Arguments,
  resources: AsyncDisposableStack,
  report: (id: string, event: BackendEvent) => void,
): Promise<LineUp> {
  const shard = given.value("shard", SHARD) ?? WHOLE;
  const common = {
    baud: given.value("baud", BAUD),
    mtu: given.value("mtu", integer(DEFAULT_MTU, MAX_MTU)),
    listen: given.text("listen"),
    traffic: !given.has("quiet"),
    watched: given.has("panel"),
  };
  const { devices, backends } = given.has("rig")
    ? await openRig(given, resources, report)
    : { devices: [namedDevice(given)], backends: [] };
  const plans: Plan[] = [];
  for (const { plan, count, images } of devices) {
    const template = { ...plan, ...common };
    if (count === undefined && images === undefined) plans.push(template);
    else {
      const fleet = await planFleet(template, count ?? 1, images).catch(atPlace(plan.place));
      for (const member of fleet) plans.push(member);
    }
  }
  if (shard.index >= plans.length) {
    throw new UsageError(
      `shard ${shard.index}/${shard.count} has no device; use at most ${plans.length} shards`,
    );
  }
  if (plans.length === 1) return { plans, backends };
  const { keepApart } = await import("../runtime/neighbours.ts");
  return { plans: shareOf(await keepApart(plans), shard), backends };
}

function namedDevice(given: Arguments): RigDevice {
  const [target] = given.operands;
  if (target === undefined) throw new UsageError("name a DEVICE or an IMAGE, or give --rig FILE");
  const plan = {
    ...targetOptions(given),
    ...stationOptions(given),
    id: idOf(target),
    target,
    attachments: given.all("attach"),
  };
  return { plan, count: given.value("count", FLEET_SIZE), images: given.text("images") };
}

async function openRig(
  given: Arguments,
  resources: AsyncDisposableStack,
  report: (id: string, event: BackendEvent) => void,
): Promise<{ devices: readonly RigDevice[]; backends: readonly RunningBackend[] }> {
  const misplaced = Object.keys(DEVICE_OPTIONS).find((name) => given.has(name));
  if (misplaced) throw new UsageError(`--${misplaced} belongs in the rig's file, with its device`);
  if (given.operands.length > 0) throw new UsageError("--rig takes the place of DEVICE|IMAGE");
  const { readRig, withAddresses } = await import("./rig.ts");
  const { startBackend } = await import("../backends/serve.ts");
  const path = given.text("rig")!;
  // Any setting or attachment may hold a path, so this is how all come to be relative to the file.
  attempt(`read ${path}`, () => Deno.chdir(dirname(path)));
  const rig = readRig(basename(path), path);
  const backends: RunningBackend[] = [];
  for (const { place, id, backend, port, settings } of rig.backends) {
    if (backends.some((earlier) => earlier.id.toLowerCase() === id.toLowerCase())) {
      throw new UsageError(`${place}: the id ${id} is taken; give each back end its own`);
    }
    const address = { host: given.text("listen") ?? LOOPBACK, port };
    const starting = startBackend(backend, settings, address, (event) => report(id, event));
    backends.push({ id, backend, url: resources.use(await starting.catch(atPlace(place))).url });
  }
  return { devices: rig.devices.map((device) => withAddresses(device, backends)), backends };
}
