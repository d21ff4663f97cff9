import assert from "node:assert/strict";
import { createHash, createPublicKey, verify } from "node:crypto";
import { device } from "../../../../devices/kerma/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/kerma/mod.ts";
import { block, GENESIS, NOWHERE, OWNER, reward, TARGET } from "../../../devices/kerma/support.ts";
import { simulate, START_TIME } from "../../../support/simulation.ts";

async function start(settings = { target: TARGET }) {
  const simulation = await simulate(device, settings);
  const call = (name, texts = {}) => {
    const { parameters, run } = driver.operations[name];
    return run(simulation, parseFields("parameter", parameters, texts));
  };
  return Object.assign(simulation, { call });
}

Deno.test("a payment past 2^53 is exact, and verifies in another library", async () => {
  await using node = await start();
  await node.call("mine", { blocks: "181" });
  const amount = "9007199254740993";
  const { txid } = await node.call("pay", { to: NOWHERE, amount, fee: "5" });
  assert.deepEqual((await node.call("status")).mempool, [txid]);
  const { height, confirmed } = await node.call("mine");
  assert.deepEqual([height, confirmed], [182, 1]);
  assert.equal((await node.call("balance", { of: NOWHERE })).picaker, amount);
  assert.equal((await node.call("balance")).picaker, `${182n * 50n * 10n ** 12n - BigInt(amount)}`);

  const { canonical } = await node.call("get", { id: txid.toUpperCase() });
  assert.equal(createHash("blake2s256").update(canonical).digest("hex"), txid);
  const x = Uint8Array.fromHex(OWNER).toBase64({ alphabet: "base64url", omitPadding: true });
  const key = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x } });
  const signed = new TextEncoder().encode(canonical.replace(/"sig":"\w+"/g, '"sig":null'));
  assert.ok(verify(null, signed, key, Uint8Array.fromHex(JSON.parse(canonical).inputs[0].sig)));
});

Deno.test("mining waits for the clock after a block from this second", async () => {
  await using node = await start();
  const object = JSON.stringify(block(GENESIS, [], { created: START_TIME / 1000 }));
  await node.call("submit", { object });
  assert.equal((await node.call("mine", { blocks: "2" })).height, 3);
  assert.equal(node.now(), START_TIME + 2000);
});

Deno.test("each failure names its cause", async () => {
  await using node = await start();
  const object = JSON.stringify(block(GENESIS, [reward(1)]));
  await assert.rejects(node.call("submit", { object }), /UNFINDABLE_OBJECT/);
  await assert.rejects(node.call("submit", { object: "{}" }), /INVALID_FORMAT/);
  await assert.rejects(node.call("get", { id: NOWHERE }), /UNKNOWN_OBJECT/);
  await assert.rejects(node.call("pay", { to: OWNER, amount: "1" }), /has 0 picaker and needs 1/);
  await using onPublicNetwork = await start({});
  await assert.rejects(onPublicNetwork.call("mine"), /too hard/);
});
