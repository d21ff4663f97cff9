import assert from "node:assert/strict";
import { verify, X509Certificate } from "node:crypto";
import { privateKeyPem, publicKeyPem } from "../../../../firmware/crypto/pem.ts";
import { rsaPublicKey } from "../../../../firmware/crypto/rsa.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/taxcore-se/mod.ts";
import { bench, PKI_KEY } from "../../../devices/taxcore-se/bench.ts";
import { SANDBOX_MODULUS, SANDBOX_TIN, SANDBOX_URLS } from "../../../devices/taxcore-se/vectors.ts";

async function call(card, name, given = {}) {
  const operation = driver.operations[name];
  return await operation.run(card, parseFields("parameter", operation.parameters, given));
}

for (const version of ["2.0.0", "3.2.5"]) {
  Deno.test(`a card of version ${version} signs, locks and is audited`, async () => {
    await using card = await bench({ version, "amount-limit": "100" });
    const sale = { amount: "100.5", taxes: "6:8.2982, 4:1", buyer: "10:1", type: "advance" };
    const { verificationUrl: url } = await call(card, "sign-invoice", sale);
    const { signature, amount, buyer, type } = await call(card, "verify-url", { url });
    assert.deepEqual([signature, amount, buyer, type], ["valid", "100.5000", "10:1", "Advance"]);
    await assert.rejects(call(card, "sign-invoice", sale), /6305 amount limit reached/);
    assert.equal((await call(card, "audit")).sum, "100.5000");
    assert.equal((await call(card, "counters")).taxes[1].sales, "8.2982");
    await call(card, "directive", { action: "set-limit", limit: "7" });
    const status = await call(card, "status");
    assert.deepEqual([status.version, status.sum, status.limit], [version, "0.0000", "7.0000"]);
  });
}

Deno.test("an audit in three steps needs the key that the card trusts", async () => {
  await using card = await bench({ "authority-key": publicKeyPem(PKI_KEY) });
  const request = (await call(card, "start-audit")).request.toHex();
  await assert.rejects(call(card, "audit"), /trusts another authority/);
  await assert.rejects(call(card, "prove-audit", { request }), /for another authority/);
  const key = { "authority-key": privateKeyPem(PKI_KEY) };
  const proof = (await call(card, "prove-audit", { request, ...key })).proof.toHex();
  assert.deepEqual(await call(card, "end-audit", { proof }), { accepted: true });
});

Deno.test("another card's URL is only called valid once it is checked", async () => {
  await using card = await bench();
  const [url] = SANDBOX_URLS;
  const modulus = Uint8Array.fromBase64(SANDBOX_MODULUS);
  const key = publicKeyPem(rsaPublicKey(modulus, Uint8Array.of(1, 0, 1)));
  assert.match((await call(card, "verify-url", { url })).signature, /^not checked/);
  assert.equal((await call(card, "verify-url", { url, key, tin: SANDBOX_TIN })).signature, "valid");
  await assert.rejects(call(card, "verify-url", { url, key, tin: "1" }), /does not match/);
  await assert.rejects(call(card, "verify-url", { url, key }), /key and tin together/);
});

Deno.test("the PKI applet signs with the key of its certificate", async () => {
  await using card = await bench();
  const { certificate } = await call(card, "certificate", { applet: "pki" });
  const { signature } = await call(card, "pki-sign", { data: "CAFE" });
  const { publicKey } = new X509Certificate(certificate);
  assert.ok(verify("sha256", Uint8Array.of(0xca, 0xfe), publicKey, signature));
});
