/**
 * Solderless as a library, for tests in Deno and Node. `simulate` starts a device in this process
 * on a virtual clock, and `run` starts one on real ports.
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
export { run } from "./library/running-device.ts";
export { simulate } from "./library/simulated-device.ts";
export type * from "./library/types.ts";
