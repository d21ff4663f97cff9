import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { inflateSync } from "node:zlib";
import { readCertificate } from "../../../devices/taxcore-se/certificate.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { findTlv } from "../../../firmware/codec/tlv.ts";
import { bench, PKI_KEY, SELECT, UID, VERIFY_PIN } from "./bench.ts";

const SELECT_PKI = "00A404000BA000000397425446590201";
const VERIFY = "002000800431323334";
const SIGN = "002A9E9A0301020300";

Deno.test("the certificate reads the way TaxCore's Secure Element Reader asks for it", async () => {
  await using card = await bench({ "business-name": "Пекара, д.о.о." });
  await card.data(SELECT_PKI);
  const command = { ins: 0xcb, p1: 0xa0, p2: 0x10, data: hex("5C0002DF020400") };
  const der = inflateSync(findTlv(await card.client.require("read", command), 0xdf24).slice(4));
  const issuer = new X509Certificate(card.inspect().issuerCertificate);
  assert.ok(new X509Certificate(der).verify(issuer.publicKey));
  const { uid, tin, businessName, key } = readCertificate(new Uint8Array(der));
  assert.deepEqual([uid, tin, businessName], [UID, "021131682", "Пекара, д.о.о."]);
  assert.equal(key.n, PKI_KEY.n);
  assert.equal(readCertificate(der.subarray(1)), undefined);
});

Deno.test("the PKI key needs its own applet's PIN, until a log-out or a SELECT", async () => {
  await using card = await bench();
  await card.data(VERIFY_PIN);
  for (const leave of ["00200082", SELECT]) {
    await card.data(SELECT_PKI);
    assert.equal(await card.send(SIGN), "6982");
    await card.data(VERIFY);
    assert.equal((await card.data(SIGN)).length, 512);
    await card.data(leave);
  }
  await card.data(SELECT_PKI);
  assert.equal(await card.send("00200080"), "63c5");
});

Deno.test("the PKI applet refuses what it lacks, and locks alone", async () => {
  await using card = await bench();
  await card.data(SELECT_PKI);
  await card.data(VERIFY);
  const cases = [
    [`002A9E9AF6${"00".repeat(246)}`, "6700"],
    ["002A808600", "6a86"],
    ["002241B606800147840181", "6a80"],
    ["002241B606800157840182", "6a88"],
    ["00CBA010045C02DF7700", "6a88"],
    ["00CBA01000", "6a80"],
    ["00DBA010", "6d00"],
    ["8814040000", "6e00"],
    ...[4, 3, 2, 1, 0].map((left) => ["002000800430303030", `63c${left}`]),
    [VERIFY, "6983"],
    [SIGN, "6982"],
  ];
  for (const [apdu, status] of cases) assert.equal(await card.send(apdu), status, apdu);
  assert.equal(card.inspect().pinTriesLeft, 5);
});
