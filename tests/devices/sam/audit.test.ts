import assert from "node:assert/strict";
import { bench, decrypt, prove, SALE, signedByCard } from "./bench.ts";

const SELL = `B0 38 00 04 000021 ${SALE} N`;
const START = "B0 78 00 00 000008 N";
const verify = (proof) => `B0 79 00 00 000108 ${proof} N`;

function auditData(response) {
  const [, encrypted, signature] = response.match(/^02040100(.{512})0100(.{512})$/);
  const data = decrypt(encrypted);
  assert.ok(signedByCard(data, signature));
  return data;
}

const proofOf = (response) => prove(auditData(response).slice(-64));

Deno.test("an audit frees only the invoices before its start, across a power cut", async () => {
  await using card = await bench({ "max-unaudited": "2", "certificate-id": "0A0B0C0D" });
  await card.data(SELL);
  const response = await card.data(START);
  assert.match(auditData(response), /^00040a0b0c0d00060{11}100060{12}003a24.{114}0020.{64}$/);
  await card.data(SELL);
  await card.cutPower();
  await card.logIn();
  assert.equal(await card.send(SELL), "9c60");
  await card.data(verify(proofOf(response)));
  await card.data(SELL);
  assert.equal(await card.send(SELL), "9c60");
  assert.equal(await card.send(verify(proofOf(response))), "9c66");
});

Deno.test("a new audit spoils the old proof, and a wrong proof spoils nothing", async () => {
  await using card = await bench();
  const [old, latest] = [await card.data(START), await card.data(START)];
  for (const wrong of [proofOf(old), "FF".repeat(256)]) {
    assert.equal(await card.send(verify(wrong)), "9c64");
  }
  assert.equal(await card.send("B0 79 00 00 08 N"), "9c64");
  assert.equal(await card.send(verify(proofOf(latest))), "9000");
});

Deno.test("the short audit of sections 3.10.4 and 3.12.4", async () => {
  await using card = await bench();
  assert.equal(await card.send("B0 81 00 FA 0A 0000 N"), "9c62");
  assert.equal(await card.send("B0 82 01 01 0B 0000 00 N"), "9c66");
  assert.equal(await card.data("B0 80 00 00 08 N"), "0206");
  assert.equal(await card.send(START), "9c61");
  const proof = proofOf(
    await card.data("B0 81 00 FA 0A 0000 N") + await card.data("B0 81 00 FA 0A 00FA N") +
      await card.data("B0 81 01 12 0A 01F4 N"),
  );
  assert.equal(await card.send("B0 82 00 02 0C 00FF 0000 N"), "9c0f");
  assert.equal(await card.send("B0 82 00 02 09 00 N"), "6700");
  await card.data(`B0 82 00 F0 FA 0000 ${proof.slice(0, 480)} N`);
  await card.data(`B0 82 01 10 1A 00F0 ${proof.slice(480)} N`);
  assert.equal(card.inspect().auditPending, false);
});

Deno.test("chunks of a proof may leave out their offsets, as table 3.33 does", async () => {
  await using card = await bench();
  const proof = proofOf(await card.data(START));
  await card.data(`B0 82 00 80 88 ${proof.slice(0, 256)} N`);
  await card.data(`B0 82 01 80 88 ${proof.slice(256)} N`);
  assert.equal(card.inspect().auditPending, false);
});
