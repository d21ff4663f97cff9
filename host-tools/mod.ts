/**
 * Solderless as a library, for tests in Deno and Node.
 *
 * ```ts
 * await using sdc = await simulate("sdc", { seed: 1 });
 * sdc.injectFault("drop:direction=out");
 * const receipt = await sdc.call("sell");
 * ```
 *
 * @module
 */

export { Failure } from "../firmware/errors.ts";
export { run, type RunningDevice } from "./library/running-device.ts";
export { simulate, type SimulatedDevice } from "./library/simulated-device.ts";
export type {
  DeviceOptions,
  DevicePort,
  DeviceSnapshot,
  RawPort,
  RunOptions,
  Values,
} from "./library/types.ts";
