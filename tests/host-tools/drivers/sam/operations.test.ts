import assert from "node:assert/strict";
import { device } from "../../../../devices/sam/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/sam/mod.ts";
import { AUTHORITY_PEM, bench, CARD_PEM, signedByCard } from "../../../devices/sam/bench.ts";
import { simulate } from "../../../support/simulation.ts";

async function call(card, name, given = {}) {
  const operation = driver.operations[name];
  return await operation.run(card, parseFields("parameter", operation.parameters, given));
}

for (const [apdu, layout] of [["short", "example"], ["extended", "definition"]]) {
  Deno.test(`a card signs, stops and is audited with ${apdu} APDUs`, async () => {
    const settings = { key: CARD_PEM, "max-unaudited": "2", "counters-layout": layout };
    await using card = await simulate(device, settings);
    const sale = { apdu, invoice: "A", amount: "100.005", tax: "1.5" };
    assert.ok(signedByCard("41", (await call(card, "sign-invoice", sale)).signature.toHex()));
    const full = await call(card, "sign-invoice", { ...sale, mode: "training", counters: "true" });
    assert.deepEqual([full.total, full.totalInMode], [2, 1]);
    assert.ok(signedByCard(`41${full.countersHash.toHex()}`, full.signature.toHex()));
    await assert.rejects(call(card, "sign-invoice", sale), /9C60 max unaudited transactions/);
    assert.equal((await call(card, "audit", { apdu })).counters.salesValue, "100.005");
    assert.equal((await call(card, "counters", { apdu })).lastAudited, 2);
    const { signature } = await call(card, "sign-data", { apdu, data: "CAFE" });
    assert.ok(signedByCard("CAFE", signature.toHex()));
  });
}

Deno.test("an audit in three steps needs the right keys", async () => {
  await using card = await bench();
  const request = (await call(card, "start-audit")).request.toHex();
  const prove = (keys) => call(card, "prove-audit", { request, ...keys });
  const authority = { "authority-key": AUTHORITY_PEM };
  await assert.rejects(prove({}), /give authority-key/);
  await assert.rejects(prove({ "authority-key": CARD_PEM }), /not encrypted for/);
  await assert.rejects(prove({ ...authority, "card-key": AUTHORITY_PEM }), /not signed with/);
  await call(card, "verify-audit", { proof: (await prove(authority)).proof.toHex() });
  assert.equal(card.inspect().auditPending, false);
});

Deno.test("data too long for a short APDU is refused by name", async () => {
  await using card = await bench();
  const given = { apdu: "short", data: "00".repeat(248) };
  await assert.rejects(call(card, "sign-data", given), /use apdu=extended/);
});
