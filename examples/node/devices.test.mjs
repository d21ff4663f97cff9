// node --test devices.test.mjs

import assert from "node:assert/strict";
import { test } from "node:test";
import { run, simulate } from "solderless";

test("a receipt's number survives a power cut", async (t) => {
  const sdc = await simulate("sdc");
  t.after(() => sdc.close());

  await sdc.call("sell", { number: 1 });
  sdc.setPower(false);
  await sdc.advance(60_000); // Virtual time: this takes no minute.
  sdc.setPower(true);

  const receipt = await sdc.call("sell", { number: 2 });
  assert.equal(receipt.totalCounter, 2);
});

test("a restored device has forgotten a sale", async (t) => {
  const sdc = await simulate("sdc");
  t.after(() => sdc.close());

  const morning = await sdc.snapshot();
  const receipt = await sdc.call("sell");
  await sdc.restore(morning);

  assert.deepEqual(await sdc.call("sell"), receipt);
});

test("your own client reaches a device on a real port", async (t) => {
  const esdc = await run("esdc", { attach: ["http"] });
  t.after(() => esdc.close());

  const response = await fetch(new URL("/api/v3/status", esdc.ports[0].url));
  const status = await response.json();
  assert.equal(status.isPinRequired, true);
});
