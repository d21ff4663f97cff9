import { device } from "../../../../devices/ble-wallet/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/ble-wallet/mod.ts";
import { simulate } from "../../../support/simulation.ts";

export const MNEMONIC = `${"abandon ".repeat(11)}about`;
/** The first Ethereum address of those words, as every wallet gives it. */
export const ETHEREUM = "0x9858EfFD232B4033E47d90003D41EC34EcaEda94";

export async function call(session, name, texts = {}) {
  const operation = driver.operations[name];
  return await operation.run(session, parseFields("argument", operation.parameters, texts));
}

export async function wallet(settings = {}, options = {}) {
  const keys = settings.empty ? {} : { mnemonic: MNEMONIC };
  const simulation = await simulate(device, { ...keys, ...settings }, options);
  return Object.assign(simulation, {
    call: (name, texts?) => call(simulation, name, texts),
    inspect: () => device.inspect(simulation.board.storage, { secrets: false }),
  });
}
