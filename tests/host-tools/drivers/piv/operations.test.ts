import assert from "node:assert/strict";
import * as crypto from "node:crypto";
import { gzipSync } from "node:zlib";
import { device } from "../../../../devices/piv/mod.ts";
import { encodeTlv } from "../../../../firmware/codec/tlv.ts";
import { generateEcKey } from "../../../../firmware/crypto/elliptic.ts";
import { privateKeyPem, publicKeyPem } from "../../../../firmware/crypto/pem.ts";
import { generateRsaKey } from "../../../../firmware/crypto/rsa.ts";
import { simulate } from "../../../support/simulation.ts";
import { call, certificateOf, PIN, PUK } from "./support.ts";

const text = "Grüße";
const message = new TextEncoder().encode(text);

function seeded(label) {
  let count = 0;
  const next = () => crypto.createHash("sha256").update(`${label} ${count++}`).digest()[0];
  return { bytes: (length) => Uint8Array.from({ length }, next) };
}

Deno.test("status lists the factory's certificates and costs no PIN try", async () => {
  await using card = await simulate(device);
  const status = await call(card, "status");
  assert.equal(status.guid.length, 16);
  assert.deepEqual(status.certificates.map(({ slot }) => slot), ["9a", "9c", "9d", "9e"]);
  assert.equal((await call(card, "status")).pinTries, status.pinTries);
});

Deno.test("each signing key matches its certificate, and only 9E works with no PIN", async () => {
  await using card = await simulate(device);
  await call(card, "sign", { slot: "9e", text });
  await assert.rejects(call(card, "sign", { slot: "9a", text }), /6982/);
  for (const slot of ["9a", "9c", "9e"]) {
    const { publicKey } = await certificateOf(card, slot);
    const { signature } = await call(card, "sign", { slot, text, pin: PIN });
    assert.ok(crypto.verify("sha256", message, publicKey, signature), slot);
  }
  await assert.rejects(call(card, "sign", { slot: "9c", text }), /6982/);
});

Deno.test("generated keys of every algorithm sign with both hashes", async () => {
  await using card = await simulate(device);
  for (const algorithm of ["rsa1024", "rsa2048", "p256", "p384"]) {
    const { publicKey } = await call(card, "generate", { slot: "9A", algorithm });
    for (const hash of ["sha256", "sha384"]) {
      const request = { slot: "9a", algorithm, hash, text, pin: PIN };
      const { signature } = await call(card, "sign", request);
      assert.ok(crypto.verify(hash, message, publicKey, signature), `${algorithm} ${hash}`);
    }
  }
});

Deno.test("an imported RSA key decrypts, and refuses a foreign cryptogram", async () => {
  await using card = await simulate(device);
  const key = generateRsaKey(seeded("rsa"), 1024);
  await call(card, "import", { slot: "82", key: privateKeyPem(key) });
  const padding = crypto.constants.RSA_PKCS1_PADDING;
  const data = crypto.publicEncrypt({ key: publicKeyPem(key), padding }, message).toString("hex");
  const use = { slot: "82", algorithm: "rsa1024", pin: PIN };
  assert.deepEqual((await call(card, "decrypt", { ...use, data })).data, message);
  await assert.rejects(call(card, "decrypt", { ...use, data: "01".repeat(128) }), /not made for/);
  await assert.rejects(call(card, "decrypt", { slot: "82", data }), /give algorithm/);
});

Deno.test("ECDH gives the secret that the other party computes", async () => {
  await using card = await simulate(device);
  for (const [algorithm, curve] of [["p256", "P-256"], ["p384", "P-384"]]) {
    const { publicKey } = await call(card, "generate", { slot: "9d", algorithm });
    const peer = privateKeyPem(generateEcKey(seeded(curve), curve));
    const { secret } = await call(card, "ecdh", { peer, algorithm, pin: PIN });
    const expected = crypto.diffieHellman({
      privateKey: crypto.createPrivateKey(peer),
      publicKey: crypto.createPublicKey(publicKey),
    });
    assert.equal(secret.toHex(), expected.toString("hex"));
  }
});

Deno.test("certificates are imported, and read back even when compressed", async () => {
  await using card = await simulate(device);
  const { certificate } = await call(card, "certificate", { slot: "9a" });
  await call(card, "import", { slot: "95", certificate });
  assert.deepEqual(await call(card, "certificate", { slot: "95" }), { certificate });

  const compressed = gzipSync(new crypto.X509Certificate(certificate).raw);
  const data = `${encodeTlv(0x70, compressed).toHex()}710101fe00`;
  await call(card, "write", { object: "5fc10d", data });
  assert.deepEqual(await call(card, "certificate", { slot: "82" }), { certificate });

  const key = privateKeyPem(generateEcKey(seeded("other"), "P-256"));
  await assert.rejects(call(card, "import", { slot: "9a", key, certificate }), /another key/);
});

Deno.test("a long object is written, and read only with the PIN", async () => {
  await using card = await simulate(device);
  const data = encodeTlv(0xbc, seeded("face").bytes(3000));
  await call(card, "write", { object: "face", data: data.toHex() });
  await assert.rejects(call(card, "read", { object: "face" }), /6982/);
  assert.deepEqual(await call(card, "read", { object: "FACE", pin: PIN }), { data });
  await assert.rejects(call(card, "read", { object: "5fc1ff" }), /no object 5fc1ff/);
});

Deno.test("a PIN is changed, blocked, and unblocked with a changed PUK", async () => {
  await using card = await simulate(device);
  await call(card, "change-pin", { pin: PIN, new: "87654321" });
  await call(card, "change-puk", { puk: PUK, new: "a secret" });
  card.powerCycle();
  await card.port.reset();
  for (let tries = (await call(card, "status")).pinTries; tries > 0; tries--) {
    await assert.rejects(call(card, "verify", { pin: PIN }), /refused to accept the PIN/);
  }
  assert.equal((await call(card, "status")).pinTries, 0);
  await assert.rejects(call(card, "verify", { pin: "87654321" }), /6983/);
  await call(card, "unblock", { puk: "a secret", new: "111111" });
  assert.deepEqual(await call(card, "verify", { pin: "111111" }), { verified: true });
});

Deno.test("each management cipher works both ways, and the old key stops working", async () => {
  await using card = await simulate(device);
  const write = (texts) => call(card, "write", { object: "printed", data: "010141", ...texts });
  let current = {};
  for (const [cipher, length] of [["aes128", 16], ["aes192", 24], ["aes256", 32], ["3des", 24]]) {
    const key = seeded(cipher).bytes(length).toHex();
    await call(card, "change-management-key", { new: key, "new-algorithm": cipher, ...current });
    await assert.rejects(write(current), /refused to accept the management key/);
    current = { "management-key": key, "management-algorithm": cipher };
    for (const authentication of ["mutual", "external"]) {
      await write({ ...current, authentication });
    }
  }
  await assert.rejects(write({ "management-algorithm": "aes128" }), /16 bytes, not 24/);
});
