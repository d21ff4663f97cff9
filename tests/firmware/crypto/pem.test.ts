import assert from "node:assert/strict";
import { generateKeyPairSync, sign, verify } from "node:crypto";
import { hex } from "../../../firmware/codec/hex.ts";
import * as pem from "../../../firmware/crypto/pem.ts";

const KINDS = [["rsa", { modulusLength: 1024 }, "pkcs1"], ["ec", { namedCurve: "P-256" }, "sec1"], [
  "ec",
  { namedCurve: "P-384" },
  "sec1",
]];

Deno.test("keys in each PEM form come back as the same key", () => {
  for (const [kind, options, traditional] of KINDS) {
    const { privateKey, publicKey } = generateKeyPairSync(kind, options);
    const spki = publicKey.export({ type: "spki", format: "pem" });
    for (const type of ["pkcs8", traditional]) {
      const text = privateKey.export({ type, format: "pem" }).replaceAll("\n", "\r\n");
      const key = pem.PRIVATE_KEY.parse(text);
      assert.equal(pem.publicKeyPem(key), spki);
      assert.deepEqual(pem.PUBLIC_KEY.parse(text), pem.publicHalf(key));
      assert.ok(
        verify("sha256", hex("01"), spki, sign("sha256", hex("01"), pem.privateKeyPem(key))),
      );
    }
    assert.equal(pem.PRIVATE_KEY.parse(spki), undefined);
  }
});

Deno.test("spaces around the lines of a pasted key make no difference", () => {
  const text = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey
    .export({ type: "pkcs8", format: "pem" });
  for (const format of [pem.PRIVATE_KEY, pem.PUBLIC_KEY]) {
    assert.equal(format.parse(text.replace(/^.+$/gm, "  $& ")).x, format.parse(text).x);
  }
});

Deno.test("other text and other kinds of key are refused", () => {
  const edwards = generateKeyPairSync("ed25519").privateKey.export({
    type: "pkcs8",
    format: "pem",
  });
  for (const text of ["", "key", edwards, pem.formatPem("CERTIFICATE", hex("3000"))]) {
    for (const format of [pem.PRIVATE_KEY, pem.PUBLIC_KEY, pem.CERTIFICATE]) {
      assert.equal(format.parse(text), undefined);
    }
  }
});
