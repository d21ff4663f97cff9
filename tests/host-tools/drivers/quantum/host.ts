import { device } from "../../../../devices/quantum/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/quantum/mod.ts";
import { simulate } from "../../../support/simulation.ts";

/** A wallet whose `call` takes arguments as the command line does. */
export async function plugIn(settings = {}, options = {}) {
  const wallet = await simulate(device, settings, { confirm: "auto", ...options });
  return Object.assign(wallet, {
    async call(name, given = {}) {
      const { parameters, run } = driver.operations[name];
      const texts = Object.entries(given).map(([key, value]) => [key, String(value)]);
      return await run(wallet, parseFields("argument", parameters, Object.fromEntries(texts)));
    },
  });
}
