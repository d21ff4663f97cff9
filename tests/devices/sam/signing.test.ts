import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { bench, decrypt, SALE, SELECT, signedByCard, VERIFY_PIN } from "./bench.ts";

const INVOICE = "696e766f696365";

Deno.test("the examples of sections 3.3.4 and 3.5.4, down to the printed hash", async () => {
  await using card = await bench({ "counters-layout": "example" });
  const simple = await card.data(`B0 38 00 04 000021 ${SALE} N`);
  assert.equal(simple.slice(0, 4), "0100");
  assert.ok(signedByCard(INVOICE, simple.slice(4)));

  const full = await card.data(`B0 39 00 04 000021 ${SALE} N`);
  const [, hash, signature, encrypted] = full.match(
    /^0228000c0000000000020000000000020014(.{40})0100(.{512})0100(.{512})$/,
  );
  assert.equal(hash, "eb1b62271ad9ccc202f682c7ce8e3072fedfb707");
  assert.ok(signedByCard(INVOICE + hash, signature));
  assert.equal(createHash("sha1").update(decrypt(encrypted), "hex").digest("hex"), hash);
});

Deno.test("a short command's signature is read in chunks, and blocks the next until then", async () => {
  await using card = await bench();
  assert.equal(await card.send("B0 55 00 FA 0A 0000 N"), "9c46");
  assert.equal(await card.data(`B0 38 00 04 21 ${SALE} N`), "0102");
  const first = await card.data("B0 55 00 FA 0A 0000 N");
  assert.equal(await card.send(`B0 39 00 04 000021 ${SALE} N`), "9c45");
  assert.equal(await card.send("B0 55 01 08 0A 0103 N"), "9c0f");
  const last = await card.data("B0 55 01 80 0A 00FA N");
  assert.ok(signedByCard(INVOICE, first.slice(4) + last));
  assert.equal(await card.data(`B0 39 00 04 21 ${SALE} N`), "022a");
  assert.equal(card.inspect().counters.total, 2);
});

Deno.test("SIGN_DATA in both forms counts nothing", async () => {
  await using card = await bench();
  const data = "000102030405060708090A0B0C0D0E0F";
  const extended = await card.data(`B0 33 00 00 000018 ${data} N`);
  assert.ok(signedByCard(data, extended.slice(4)));
  assert.equal(await card.data(`B0 34 00 00 18 ${data} N`), "0100");
  assert.equal(await card.send(`B0 34 00 00 18 ${data} N`), "9c70");
  const chunks = await card.data("B0 35 00 FA 0A 0000 N") +
    await card.data("B0 35 01 06 0A 00FA N");
  assert.equal(`0100${chunks}`, extended);
  assert.equal(await card.send("B0 35 00 FA 0A 0000 N"), "9c71");
  assert.equal(card.inspect().counters.total, 0);
});

Deno.test("only normal invoices move money, and a refund comes off the sales", async () => {
  await using card = await bench();
  const sign = async (kind, values) =>
    (await card.send(`B0 38 00 04 00001A 000501 000D ${kind} 0A ${values} N`)).slice(-4);
  assert.equal(await sign("00 00", "0401990199 0401090150"), "9000");
  assert.equal(await sign("00 00", "0401000102 0401000150"), "9000");
  assert.equal(await sign("00 01", "0401500100 0401050100"), "9000");
  assert.equal(await sign("01 02", "0401500100 0401500100"), "9000");
  assert.equal(await sign("01 00", "0401010100 0401100101"), "9c52");
  assert.equal(await sign("01 00", "0401000101 0401010100"), "9000");
  const counts = [5, 3, 2, 1, 0, 0].map((count) => `${count}`.padStart(12, "0")).join("");
  const expected = `24${counts}15` + "050201000100" + "0401000101" + "0401090100" + "0401010100";
  assert.equal(decrypt(await card.data("B0 76 00 00 08 N 00")), expected);
  assert.equal(decrypt((await card.data("B0 76 00 00 000008 N 0000")).slice(4)), expected);
});

Deno.test("a counter refuses to overflow", async () => {
  await using card = await bench();
  await card.data("B0 38 00 04 00001F 000501 0012 00 00 0F 09069999999999990199 0401000100 N");
  assert.equal(await card.send(`B0 38 00 04 21 ${SALE} N`), "9c51");
  assert.equal(card.inspect().counters.salesValue, "999999999999.99");
});

Deno.test("malformed commands get their status and a note, and count nothing", async () => {
  await using card = await bench();
  const altered = (from, to) => `B0 38 00 04 21 ${SALE.replace(from, to)} N`;
  const cases = [
    ["00 76 00 00 08 N", "6e00"],
    ["B0 77 00 00 08 N", "6d00"],
    ["B0 76 00 00 0A N", "6700"],
    ["B0 76 00 00 09 00 N", "6700"],
    ["B0 76 00 00", "9c06"],
    ["B0 76 00 00 08 0102030405060708", "9c06"],
    ["B0 42 00 00 02 3132", "6700"],
    [`B0 38 01 04 21 ${SALE} N`, "9c10"],
    [`B0 38 00 01 21 ${SALE} N`, "9c11"],
    ["B0 38 00 04 08 N", "9c28"],
    ["B0 38 00 04 0D 000501 0000 N", "9c28"],
    [altered("000501", "020501"), "9c1c"],
    [altered("000501", "000301"), "9c13"],
    [altered("000501", "000502"), "9c14"],
    [altered("0014", "0015"), "9c28"],
    [altered("00 00 0A", "02 00 0A"), "9c29"],
    [altered("00 00 0A", "00 03 0A"), "9c29"],
    [altered("00 00 0A", "00 00 FF"), "9c28"],
    [altered("00 00 0A", "00 00 09"), "9c0f"],
    [altered("0401100105", "04011A0105"), "9c0f"],
    [`B0 33 00 00 000409 ${"00".repeat(1025)} N`, "9c28"],
  ];
  for (const [apdu, status] of cases) assert.equal(await card.send(apdu), status, apdu);
  assert.equal(card.notes.length, cases.length);
  assert.equal(card.inspect().counters.total, 0);
  assert.equal(card.inspect().pinTriesLeft, 3);
});

Deno.test("a reset, a SELECT and a new login each end the nonce", async () => {
  await using card = await bench();
  await card.port.reset();
  assert.equal(await card.send("B0 76 00 00 08 N"), "6d00");
  await card.data(SELECT);
  assert.equal(await card.send("B0 76 00 00 08 N"), "9c06");
  assert.equal(await card.send("B0 76 00 00 08 0000000000000000"), "9c06");
  for (const apdu of [SELECT, VERIFY_PIN]) {
    await card.logIn();
    await card.data(apdu);
    assert.equal(await card.send("B0 76 00 00 08 N"), "9c06");
  }
});

Deno.test("a power cut never gives a PIN try back", async () => {
  await using card = await bench();
  for (const left of [2, 1, 0]) {
    assert.equal(await card.send("B0 42 00 00 06 303030303030"), "9c02");
    await card.cutPower();
    await card.data(SELECT);
    assert.equal(card.inspect().pinTriesLeft, left);
  }
  assert.equal(await card.send(VERIFY_PIN), "9c0c");
});
