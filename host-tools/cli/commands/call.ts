import { DRIVERS } from "../../drivers/mod.ts";
import { identify } from "../../runtime/target.ts";
import type { Command } from "../arguments.ts";
import { prepareOperation } from "../operation.ts";
import { SESSION_OPTIONS, withSession } from "../session.ts";

export const command: Command = {
  operands: ["DEVICE|IMAGE", "OPERATION", "[K=V]...", "[@FILE]"],
  options: SESSION_OPTIONS,
  async run(given) {
    const device = await identify(given.operands[0]);
    const { driver } = await DRIVERS[device.name]();
    await withSession(device, given, prepareOperation(driver.operations, given));
  },
};
