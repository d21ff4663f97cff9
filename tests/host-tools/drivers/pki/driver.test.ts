import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { constants, publicDecrypt, publicEncrypt, verify } from "node:crypto";
import { device } from "../../../../devices/pki/mod.ts";
import { hex } from "../../../../firmware/codec/hex.ts";
import { privateKeyPem, publicKeyPem } from "../../../../firmware/crypto/pem.ts";
import { generateRsaKey } from "../../../../firmware/crypto/rsa.ts";
import { MemoryMedium } from "../../../../firmware/memory-medium.ts";
import { manufacture } from "../../../../bus/device.ts";
import { Random } from "../../../../firmware/random.ts";
import { insert, PUC } from "../../../devices/pki/card.ts";

const random = new Random(hex("03"));
const KEY = generateRsaKey(random, 1024);

Deno.test("a card that the driver personalised does everything", async () => {
  await using card = await insert({ personalised: "false", "digest-info": "any" });
  const pin = "4321";
  await card.call("personalise", { holder: "Till 7", finish: "false" });
  await card.call("personalise", { holder: "Till 8", finish: "false" });
  await card.call("set-pin", { puc: PUC, pin });
  await assert.rejects(card.call("personalise"), /start over.*6985/);
  await assert.rejects(card.call("verify", { pin: "0000" }), /tries left: 2/);

  const signer = await card.certificate("signing");
  assert.match(signer.subject, /CN=Till 8/);
  for (const algorithm of ["sha1", "sha256"]) {
    const given = { pin, algorithm, message: "abc", "digest-info": "standard" };
    const { signature } = await card.call("sign", given);
    assert.ok(verify(algorithm, Buffer.from("abc"), signer.publicKey, signature));
  }
  await assert.rejects(card.call("sign", { pin, digest: "00".repeat(20) }), /32 bytes/);

  const { publicKey: key } = await card.certificate("decryption");
  const data = publicEncrypt({ key, padding: constants.RSA_PKCS1_PADDING }, hex("0102"));
  const { plaintext } = await card.call("decipher", { pin, data: data.toString("hex") });
  assert.deepEqual(plaintext, hex("0102"));

  const { signature } = await card.call("authenticate", { pin, data: "0304" });
  const { publicKey } = await card.certificate("authentication");
  assert.equal(publicDecrypt(publicKey, signature).toString("hex"), "0304");
  assert.equal((await card.call("challenge", { length: "5" })).challenge.length, 5);
  assert.equal((await card.call("read", { file: "5031" })).contents.length, 24);
});

Deno.test("users load their own key and certificate, which must suit each other", async () => {
  await using first = await insert({ "signing-key": privateKeyPem(KEY) });
  const { certificate } = await first.call("certificate");
  await using card = await insert({ personalised: "false" });
  const own = { "signing-key": privateKeyPem(KEY), "signing-certificate": certificate };
  const refusals = [
    [{ "signing-certificate": certificate }, /needs the signing-key/],
    [{ ...own, "signing-key": privateKeyPem(generateRsaKey(random, 1024)) }, /needs the signing/],
    [{ "decryption-key": privateKeyPem(generateRsaKey(random, 1280)) }, /1024 bits/],
  ];
  for (const [given, reason] of refusals) {
    await assert.rejects(card.call("personalise", given), reason);
  }
  await card.call("personalise", own);
  assert.deepEqual(await card.call("certificate"), { certificate });
});

Deno.test("inspect shows secrets only when asked", () => {
  const medium = new MemoryMedium();
  medium.apply(manufacture(device, { "signing-key": privateKeyPem(KEY) }, random, 0));
  assert.equal(device.info(medium).publicKey, publicKeyPem(KEY));
  const shown = (secrets) => JSON.stringify(device.inspect(medium, { secrets }));
  assert.doesNotMatch(shown(false), /PRIVATE KEY|"123456/);
  assert.match(shown(true), /"123456".*PRIVATE KEY/);
});
