import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { hex } from "../../../firmware/codec/hex.ts";
import { createAuthority, issueCertificate } from "../../../firmware/crypto/certificate.ts";
import { generateEcKey } from "../../../firmware/crypto/elliptic.ts";
import * as pem from "../../../firmware/crypto/pem.ts";
import { generateRsaKey } from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";

const occasionOf = (seed) => ({ now: Date.UTC(2036, 2, 2), random: new Random(hex(seed)) });
const authorityOf = (seed) => createAuthority({ C: "SE", CN: "Test CA" }, occasionOf(seed));
const rootOf = (seed) => new X509Certificate(Uint8Array.fromBase64(authorityOf(seed).certificate));

Deno.test("the authority signs itself, and follows the seed", () => {
  const root = rootOf("01");
  assert.ok(root.ca && root.verify(root.publicKey));
  assert.deepEqual(root.raw, rootOf("01").raw);
});

Deno.test("node:crypto reads and verifies what the authority issues", () => {
  const occasion = occasionOf("02");
  for (
    const key of [generateRsaKey(occasion.random, 1024), generateEcKey(occasion.random, "P-384")]
  ) {
    const request = { subject: { O: "Shop", CN: "Till" }, key, usages: ["digitalSignature"] };
    const der = issueCertificate(authorityOf("01"), request, occasion);
    const text = pem.formatPem("CERTIFICATE", der);
    const issued = new X509Certificate(text);
    assert.ok(!issued.ca && issued.checkIssued(rootOf("01")));
    assert.deepEqual(["01", "03"].map((seed) => issued.verify(rootOf(seed).publicKey)), [
      true,
      false,
    ]);
    assert.equal(issued.subject, "O=Shop\nCN=Till");
    assert.equal(Date.parse(issued.validFrom), Date.UTC(2036, 2, 1));
    assert.match(issued.validTo, /2056/);
    assert.deepEqual(pem.CERTIFICATE.parse(text), der);
    assert.deepEqual(pem.PUBLIC_KEY.parse(text), pem.publicHalf(key));
  }
});
