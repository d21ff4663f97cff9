import assert from "node:assert/strict";
import * as crypto from "node:crypto";
import { device } from "../../../devices/piv/mod.ts";
import { findTlv } from "../../../firmware/codec/tlv.ts";
import { Random } from "../../../firmware/random.ts";
import {
  bytes,
  dynamic,
  EIGHT_DIGITS,
  encrypt,
  insert,
  PIN,
  signing,
  tlv,
  WRONG_PIN,
} from "./support.ts";

const certificateIn = ({ data }) => new crypto.X509Certificate(findTlv(findTlv(data, 0x53), 0x70));
const pem = ({ privateKey }) => privateKey.export({ type: "pkcs8", format: "pem" });

async function expectStatuses(card, steps) {
  for (const [header, data, expected] of steps) {
    assert.equal((await card.status(header, data)).toString(16), expected.toString(16), header);
  }
}

Deno.test("a key signs for its certificate, which the exported CA issued", async () => {
  await using card = await insert();
  const certificate = certificateIn(await card.read("5FC101"));
  const authority = new crypto.X509Certificate(device.info(card.board.storage).authority);
  assert.ok(certificate.verify(authority.publicKey));
  const digest = crypto.createHash("sha256").update("text").digest();
  const signature = dynamic(await card.send("0087119E", signing(digest)), 0x82);
  assert.ok(crypto.verify("sha256", Buffer.from("text"), certificate.publicKey, signature));
});

Deno.test("9A needs the PIN once, 9C each time, and a reset clears both", async () => {
  await using card = await insert();
  await expectStatuses(card, [
    ["0087119A", signing(), 0x6982],
    ["00200080", PIN, 0x9000],
    ["0087119C", signing(), 0x9000],
    ["0087119C", signing(), 0x6982],
    ["0087119A", signing(), 0x9000],
    ["0020FF80", "", 0x9000],
    ["0087119A", signing(), 0x6982],
    ["00200000", PIN, 0x9000],
    ["0087119A", signing(), 0x9000],
  ]);
  card.powerCycle();
  assert.equal(await card.status("0087119A", signing()), 0x6982);
});

Deno.test("a power cut gives no try back, and the PUK unblocks", async () => {
  await using card = await insert();
  for (const expected of [0x63c2, 0x63c1, 0x63c0, 0x6983]) {
    assert.equal(await card.status("00200080", WRONG_PIN), expected);
    card.powerCycle();
  }
  await expectStatuses(card, [
    ["00200080", PIN, 0x6983],
    ["002C0080", WRONG_PIN + PIN, 0x63c2],
    ["002C0080", EIGHT_DIGITS + WRONG_PIN, 0x9000],
    ["00200080", "", 0x63c3],
    ["00240080", WRONG_PIN + PIN, 0x9000],
    ["00200080", PIN, 0x9000],
  ]);
});

Deno.test("malformed commands get the specified status and cost no try", async () => {
  await using card = await insert();
  await card.administer();
  await expectStatuses(card, [
    ["80CB3FFF", "5C017E", 0x6e00],
    ["00B00000", "", 0x6d00],
    ["00CB0000", "5C017E", 0x6a86],
    ["00CB3FFF", "5C057E", 0x6a80],
    ["00CB3FFF", "5C035FC104", 0x6a82],
    ["00200080", "3132333435FFFFFF", 0x6a80],
    ["00200080", "313233343536FF37", 0x6a80],
    ["00200081", EIGHT_DIGITS, 0x6a88],
    ["00240080", PIN, 0x6a80],
    ["00200080", "", 0x63c3],
    ["00DB3FFF", tlv(0x5c, "5FC108").toHex() + tlv(0x53, new Uint8Array(32769)).toHex(), 0x6a84],
    ["0047009B", "AC03800111", 0x6a86],
    ["0047009A", "AC03800199", 0x6a80],
    ["0087079E", signing(), 0x6a86],
    ["0087119E", tlv(0x7c, "8200", tlv(0x85, "04" + "01".repeat(64))), 0x6a80],
  ]);
  const random = new Random(Uint8Array.of(1));
  for (const header of ["00DB3FFF", "00FE069A", "00FE119A", "00FFFFFF", "0087119E", "00872704"]) {
    for (let round = 0; round < 20; round++) {
      const object = tlv([1, 6, 0x81, 0x85][round % 4], random.bytes(random.below(20)));
      assert.equal(await card.status(header, round < 10 ? object : tlv(0x7c, object)), 0x6a80);
    }
  }
});

Deno.test("administration is mutual or external, with 3DES or AES, and never replayed", async () => {
  await using card = await insert();
  assert.equal(await card.status("0047009A", "AC03800111"), 0x6982);
  assert.equal(await card.administer("00"), 0x9000);
  const key = "000102030405060708090a0b0c0d0e0f";
  assert.equal(await card.status("00FFFFFF", `089B10${key}`), 0x9000);
  assert.equal(await card.administer("08", "aes-128-cbc", "00".repeat(16)), 0x6982);
  assert.equal(await card.status("0047009A", "AC03800111"), 0x6982);

  const witness = dynamic(await card.send("0087089B", "7C028000"), 0x80);
  const decipher = crypto.createDecipheriv("aes-128-ecb", bytes(key), null).setAutoPadding(false);
  const nonce = decipher.update(witness);
  assert.deepEqual(encrypt("aes-128-ecb", bytes(key), nonce), witness);
  // FIPS 197, C.1
  const proof = tlv(0x7c, tlv(0x80, nonce), tlv(0x81, "00112233445566778899aabbccddeeff"));
  const answer = dynamic(await card.send("0087089B", proof), 0x82);
  assert.equal(answer.toHex(), "69c4e0d86a7b0430d8cdb78070b4c55a");
  assert.equal(await card.status("0087089B", proof), 0x6982);
});

Deno.test("a large object travels by chaining and keeps its access rule", async () => {
  await using card = await insert();
  await card.administer();
  const image = tlv(0x53, new Uint8Array(12_000).fill(9));
  assert.equal(await card.status("00DB3FFF", `5C035FC108${image.toHex()}`), 0x9000);
  assert.equal((await card.read("5FC108")).status, 0x6982);
  await card.send("00200080", PIN);
  assert.deepEqual((await card.read("5FC108")).data, image);
});

Deno.test("a generated P-384 key agrees on a secret, and an imported RSA key decrypts", async () => {
  await using card = await insert();
  await card.administer();
  await card.send("00200080", PIN);
  const point = findTlv(findTlv((await card.send("00470095", "AC03800114")).data, 0x7f49), 0x86);
  const host = crypto.createECDH("secp384r1");
  const offer = tlv(0x7c, "8200", tlv(0x85, host.generateKeys()));
  const secret = dynamic(await card.send("00871495", offer), 0x82);
  assert.deepEqual(secret, bytes(host.computeSecret(point)));

  const { privateKey, publicKey } = crypto.generateKeyPairSync("rsa", { modulusLength: 1024 });
  const { p, q, dp, dq, qi } = privateKey.export({ format: "jwk" });
  const parts = [p, q, dp, dq, qi].map((part, at) => tlv(at + 1, Buffer.from(part, "base64url")));
  assert.equal(await card.status("00FE0682", Buffer.concat(parts)), 0x9000);
  const block = dynamic(
    await card.send(
      "00870682",
      signing(crypto.publicEncrypt(
        { key: publicKey, padding: crypto.constants.RSA_PKCS1_PADDING },
        bytes("C0FFEE"),
      )),
    ),
    0x82,
  );
  assert.match(block.toHex(), /^0002.*00c0ffee$/);
});

Deno.test("a near fingerprint opens the keys but not the biometric objects", async () => {
  const finger = Uint8Array.from({ length: 36 }, (_, index) => index * 7);
  await using card = await insert({ "primary-finger": finger.toHex() });
  await expectStatuses(card, [
    ["00200097", finger, 0x6a88],
    ["00200096", finger.slice(1), 0x6a80],
    ["00200096", finger.map((byte) => byte + 9), 0x63c2],
    ["00200096", finger.map((byte) => byte + 1), 0x9000],
    ["0087119C", signing(), 0x9000],
    ["00CB3FFF", "5C035FC123", 0x9000],
    ["00CB3FFF", "5C035FC103", 0x6982],
    ["00CB3FFF", "5C027F61", 0x9000],
  ]);
});

Deno.test("the contactless interface offers only what the standard lists", async () => {
  await using card = await insert({ interface: "contactless" });
  await expectStatuses(card, [
    ...["5FC101", "5FC102", "5FC122", "7E"].map((tag) => ["00CB3FFF", tlv(0x5c, tag), 0x9000]),
    ...["5FC105", "5FC107", "5FC10D"].map((tag) => ["00CB3FFF", tlv(0x5c, tag), 0x6982]),
    ["0087119E", signing(), 0x9000],
    ["0087039B", "7C028100", 0x6982],
    ["00200080", PIN, 0x6a81],
    ["00200098", EIGHT_DIGITS, 0x6a81],
    ["002C0080", EIGHT_DIGITS + PIN, 0x6a81],
    ["00DB3FFF", "7E00", 0x6a81],
  ]);
});

Deno.test("a user's key gets a certificate, and a certificate needs its key", async () => {
  const pair = crypto.generateKeyPairSync("ec", { namedCurve: "P-384" });
  await using first = await insert({ "key-9a": pem(pair) });
  const certificate = certificateIn(await first.read("5FC105"));
  const spki = { type: "spki", format: "pem" };
  assert.equal(certificate.publicKey.export(spki), pair.publicKey.export(spki));
  await using second = await insert({ "key-82": pem(pair), "certificate-82": `${certificate}` });
  assert.deepEqual(certificateIn(await second.read("5FC10D")).raw, certificate.raw);
  const other = pem(crypto.generateKeyPairSync("ec", { namedCurve: "P-256" }));
  await assert.rejects(insert({ "key-9c": other, "certificate-9c": `${certificate}` }), /key-9c/);
  const shown = (secrets) => JSON.stringify(device.inspect(second.board.storage, { secrets }));
  assert.doesNotMatch(shown(false), /PRIVATE|"123456"/);
  assert.match(shown(true), /PRIVATE.*"123456"/);
});
