import assert from "node:assert/strict";
import * as native from "node:crypto";
import { hex } from "../../../firmware/codec/hex.ts";
import * as rsa from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";

const random = new Random(hex("01"));
const key = rsa.generateRsaKey(random, 1024);
const privateKey = native.createPrivateKey({ key, format: "jwk" });
const publicKey = native.createPublicKey(privateKey);
const MESSAGE = hex("00 01 02 03");

Deno.test("RSA keys have their full size, and follow the seed", () => {
  assert.equal(publicKey.asymmetricKeyDetails.modulusLength, 1024);
  assert.deepEqual(rsa.generateRsaKey(new Random(hex("01")), 1024), key);
});

Deno.test("RSA signatures are those of node:crypto", () => {
  for (const [hash, prefix] of Object.entries(rsa.DIGEST_INFO)) {
    const content = Uint8Array.of(...prefix, ...native.createHash(hash).update(MESSAGE).digest());
    const theirs = new Uint8Array(native.sign(hash, MESSAGE, privateKey));
    assert.deepEqual(rsa.rsaSign(key, content), theirs);
    assert.ok(native.verify(hash, MESSAGE, publicKey, rsa.rsaSign(key, content)));
    assert.deepEqual(rsa.rsaRecover(key, theirs), content);
    theirs[100] ^= 1;
    assert.equal(rsa.rsaRecover(key, theirs), undefined);
  }
});

Deno.test("RSA cryptograms cross to and from node:crypto", () => {
  const padding = native.constants.RSA_PKCS1_PADDING;
  const theirs = new Uint8Array(native.publicEncrypt({ key: publicKey, padding }, MESSAGE));
  assert.deepEqual(rsa.rsaDecrypt(key, theirs), MESSAGE);
  const raw = { key: privateKey, padding: native.constants.RSA_NO_PADDING };
  const block = native.privateDecrypt(raw, rsa.rsaEncrypt(key, MESSAGE, random));
  assert.match(block.toString("hex"), /^0002((?!00)..){121}0000010203$/);
});

Deno.test("RSA refuses what does not fit, and keeps leading zeros", () => {
  assert.equal(rsa.rsaPrivate(key, rsa.modulusOf(key)), undefined);
  assert.equal(rsa.rsaPrivate(key, new Uint8Array(127)), undefined);
  for (const block of [new Uint8Array(128), new Uint8Array(128).fill(1, 127)]) {
    assert.deepEqual(rsa.rsaPrivate(key, block), block);
    assert.equal(rsa.rsaDecrypt(key, block), undefined);
  }
  assert.throws(() => rsa.rsaSign(key, new Uint8Array(118)), RangeError);
  for (const numbers of [[11n, 11n], [15n, 11n], [7n, 11n, 3n]]) {
    assert.equal(rsa.rsaKeyFromPrimes(...numbers), undefined);
  }
});
