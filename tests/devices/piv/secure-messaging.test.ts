import assert from "node:assert/strict";
import * as crypto from "node:crypto";
import { cmac } from "@noble/ciphers/aes.js";
import { findTlv, parseTlv } from "../../../firmware/codec/tlv.ts";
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

const SUITES = {
  cs2: { id: "27", curve: "prime256v1", hash: "sha256", size: 16, key: "09", nonce: 16 },
  cs7: { id: "2E", curve: "secp384r1", hash: "sha384", size: 32, key: "0D", nonce: 24 },
};
const HOST = "0102030405060708";

const join = (...parts) => bytes(Buffer.concat(parts.map(bytes)));
const digest = (hash, ...parts) => bytes(crypto.createHash(hash).update(join(...parts)).digest());
const mac = (key, ...parts) => cmac.create(key).update(join(...parts)).digest();
const pad = (data) => join(data, "80", new Uint8Array(15 - bytes(data).length % 16));

/** The host's side of SP 800-73-4 Part 2, section 4. */
async function establish(card, suite) {
  const host = crypto.createECDH(suite.curve);
  const point = bytes(host.generateKeys());
  const offer = tlv(0x7c, tlv(0x81, "00", HOST, point), "8200");
  const answer = dynamic(await card.send(`0087${suite.id}04`, offer), 0x82);
  const nonce = answer.slice(1, 1 + suite.nonce);
  const certificate = answer.slice(17 + suite.nonce);
  const cardId = digest("sha256", certificate).slice(0, 8);
  const secret = host.computeSecret(findTlv(findTlv(findTlv(certificate, 0x7f21), 0x7f49), 0x86));
  const info = join(
    `04${suite.key.repeat(4)}08${HOST}010010`,
    point.slice(1, 17),
    "08",
    cardId,
    [suite.nonce],
    nonce,
    "0100",
  );
  const material = join(...[1, 2, 3].map((n) => digest(suite.hash, [0, 0, 0, n], secret, info)));
  const [confirmation, macKey, key] = [0, 1, 2].map((n) =>
    material.slice(n * suite.size, (n + 1) * suite.size)
  );
  assert.deepEqual(
    answer.slice(1 + suite.nonce, 17 + suite.nonce),
    mac(confirmation, Buffer.from("KC_1_V"), cardId, HOST, point.slice(1)),
  );
  const aes = `aes-${suite.size * 8}`;
  let chain = new Uint8Array(16);
  let counter = 0;
  const session = {
    certificate,
    async status(header, data = "") {
      const vector = encrypt(`${aes}-ecb`, key, join(new Uint8Array(15), [++counter]));
      const body = data && tlv(0x87, "01", encrypt(`${aes}-cbc`, key, pad(data), vector));
      chain = mac(macKey, chain, pad(header), body);
      session.last = join(body, tlv(0x8e, chain.slice(0, 8)));
      const response = await card.send(header, session.last);
      assert.equal(response.status, 0x9000);
      return findTlv(response.data, 0x99).toHex();
    },
  };
  return session;
}

for (const [name, suite] of Object.entries(SUITES)) {
  Deno.test(`${name}: the signer vouches for the card, and pairing opens the keys`, async () => {
    await using card = await insert({ interface: "contactless", "secure-messaging": name });
    const session = await establish(card, suite);
    const signer = findTlv(findTlv((await card.read("5FC122")).data, 0x53), 0x70);
    const fields = parseTlv(findTlv(session.certificate, 0x7f21));
    const signature = findTlv(findTlv(fields.pop().value, 0x30), 0x03).slice(1);
    const body = join(...fields.map((field) => field.encoded));
    assert.ok(
      crypto.verify(suite.hash, body, new crypto.X509Certificate(signer).publicKey, signature),
    );

    assert.equal(await session.status("0C200080", PIN), "6a81");
    assert.equal(await session.status("0C200098", "3939393939393939"), "6300");
    assert.equal(await session.status("0C200098", EIGHT_DIGITS), "9000");
    assert.equal(await session.status("0C200080"), "63c2");
    assert.equal(await session.status("0C200080", PIN), "9000");
    assert.equal(await session.status("0C87119C", signing()), "9000");
    assert.equal(await card.status("0087119A", signing()), 0x6982);
  });
}

Deno.test("a replayed command ends the session", async () => {
  await using card = await insert();
  const session = await establish(card, SUITES.cs2);
  await session.status("0C200080", PIN);
  assert.equal(await card.status("0C200080", session.last), 0x6988);
  assert.equal(await card.status("0C200080", session.last), 0x6982);
});

Deno.test("the virtual contact interface cannot spend the last try", async () => {
  await using card = await insert({ interface: "contactless", pairing: "false" });
  const session = await establish(card, SUITES.cs2);
  for (const expected of ["63c1", "63c0", "6983"]) {
    assert.equal(await session.status("0C200080", WRONG_PIN), expected);
  }
});

Deno.test("a card without secure messaging says so", async () => {
  await using card = await insert({ "secure-messaging": "off" });
  assert.equal(await card.status("0CCB3FFF", "8E080000000000000000"), 0x6882);
  assert.equal(await card.status("00200098", EIGHT_DIGITS), 0x6a88);
});
