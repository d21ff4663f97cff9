import { CHAINS } from "../../../../devices/ble-wallet/chains.ts";
import { wallet } from "./support.ts";

Deno.test("no chain signs what is not a transaction", () => {
  const junk = ["", "0x", "0", "zz", "{", "{}", "null", "[]", "00", "ab".repeat(32), '{"hex":1}'];
  for (const { name } of CHAINS) {
    const device = wallet(name);
    for (const data of junk) device.refuses(data, device.address, /\w/);
  }
});
