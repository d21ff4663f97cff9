// A user's program, for Node and for Deno. Its arguments are the devices and an image of an SDC.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import process from "node:process";
import { Failure, run, simulate } from "solderless";

const SALE = [["status"], ["sell"]];
const OPERATIONS = {
  "sdc": SALE,
  "vsdc": SALE,
  "apdu-test": [["check"]],
  "piv": [["status"], ["sign", { text: "hello", pin: "123456" }], ["change-management-key", {
    new: "01".repeat(24),
  }]],
  "pki": [["certificate"], ["sign", { pin: "123456", message: "hello" }]],
  "sam": [["counters"]],
  "bobc": [["status"]],
  "taxcore-se": [["sign-invoice", { amount: 10 }]],
  "quantum": [["status"], ["wallets"]],
  "ble-wallet": [["addresses"]],
  "fdm": [["sale"]],
  "sgmf": [["invoice"]],
  "esdc": [["invoice"]],
  "twins": [["list", { name: "till", born: "1:2:1990" }]],
  "kerma": [["status"]],
  "kaching": [["template"]],
};

const [devices, image] = process.argv.slice(2);
assert.deepEqual(Object.keys(OPERATIONS).sort(), devices.split(",").sort());

for (const [name, operations] of Object.entries(OPERATIONS)) {
  const device = await simulate(name, { seed: 1 });
  const start = await device.snapshot();
  const perform = async () => {
    const results = [];
    for (const operation of operations) results.push(await device.call(...operation));
    return results;
  };
  try {
    const results = await perform();
    await device.restore(start);
    assert.deepEqual(await perform(), results);
  } catch (error) {
    console.error(name, error);
    process.exitCode = 1;
  }
  await device.close();
}

// The second recording replaces the first.
for (let round = 0; round < 2; round++) {
  const recorded = await simulate("sdc", { trace: "sale.trace" });
  await recorded.call("sell");
  await recorded.close();
}

await assert.rejects(simulate("sdk"), Failure);

if (await import("node:sqlite").catch(() => undefined)) {
  const kept = await simulate(image);
  await kept.call("sell");
  await kept.close();
} else {
  const advises = (error) => error instanceof Failure && /use run\(\)/.test(error.message);
  await assert.rejects(simulate(image), advises);
}

const running = await run(image, { attach: ["tcp"] });
const { host, port } = running.ports[0];
const socket = connect(port, host);
await once(socket, "connect");
socket.destroy();
await running.close();
await assert.rejects(once(connect(port, host), "connect"), { code: "ECONNREFUSED" });
