import assert from "node:assert/strict";
import { verify, X509Certificate } from "node:crypto";
import { openInternalData } from "../../../devices/taxcore-se/stand-ins.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import {
  AMOUNT_STATUS,
  AUTHORITY_KEY,
  bench,
  invoice,
  LAST_INVOICE,
  SALE,
  SELECT,
  sign,
  VERIFY_PIN,
  withCrc,
} from "./bench.ts";

const PIN_AS_VALUES = "881104000401020304";
const PIN_TRIES = "8816040000";

for (const [categories, length] of [[15, 577], [16, 833], [26, 833]]) {
  Deno.test(`a card of ${categories} categories signs ${length} bytes as certified`, async () => {
    await using card = await bench({ "tax-categories": `${categories}` });
    const { publicKey } = new X509Certificate(hex(await card.data("88040400000000")));
    await card.data(VERIFY_PIN);
    const signed = hex(await card.data(sign()));
    assert.equal(signed.length, length);
    assert.equal(signed.slice(0, 65).toHex(), `${SALE.slice(0, 114)}0000000100000001`);
    assert.ok(verify("sha1", signed.slice(0, -256), publicKey, signed.slice(-256)));
    const { taxes, categoriesUsed } = openInternalData(AUTHORITY_KEY, signed.slice(65, -256));
    assert.deepEqual([taxes[2].sales, categoriesUsed], [135849n, 0b1000]);

    const audit = hex(await card.data("88120400000000"));
    assert.equal(audit.length, length - 12);
    assert.equal(audit.slice(-305, -256).toHex(), SALE.slice(16, 114));
    assert.ok(verify("sha1", audit.slice(0, -256), publicKey, audit.slice(-256)));
    assert.deepEqual(card.notes, []);
  });
}

Deno.test("each kind of invoice has its counter, and only real ones move money", async () => {
  await using card = await bench();
  await card.data(VERIFY_PIN);
  const counters = [];
  for (const types of ["0000", "0001", "0300", "0000", "0400"]) {
    const signed = await card.data(sign(invoice({ types, amount: 10000, taxes: [[1, 7]] })));
    counters.push(Number(signed.slice(114, 122)));
  }
  assert.deepEqual(counters, [1, 1, 1, 2, 1]);
  const { totalCounter, turnover, taxes } = card.inspect();
  assert.deepEqual([totalCounter, turnover], [5, { sales: "3.0000", refunds: "1.0000" }]);
  assert.deepEqual(taxes, [{ orderId: 1, sales: "0.0021", refunds: "0.0007" }]);
});

Deno.test("Amount Status gives the specification's example", async () => {
  await using card = await bench();
  await card.data(VERIFY_PIN);
  await card.data(sign(invoice({ amount: 490878370600 })));
  assert.equal(await card.data(AMOUNT_STATUS), "0000724aa18328038d7ea4c68000");
});

Deno.test("a refused invoice gets its status and a note, and counts for nothing", async () => {
  await using card = await bench();
  assert.equal(await card.send(sign()), "6301");
  await card.data(VERIFY_PIN);
  const cases = [
    [sign(invoice({ taxes: Array(27).fill([1, 1]) })), "6304"],
    [sign(invoice({ taxes: [[16, 1]] })), "6a80"],
    [sign(invoice({ taxes: [[0, 1]] })), "6a80"],
    [sign(invoice({ types: "0500" })), "6a80"],
    [sign(invoice({ types: "0002" })), "6a80"],
    [sign(SALE.slice(0, -2)), "6700"],
    [sign(`${SALE}00`), "6700"],
    ["8813040000", "6700"],
    [sign(`${SALE}e51ddfa1`, "0102"), "6984"],
    [sign("00", "0102"), "6984"],
    [LAST_INVOICE, "6a88"],
    ["8013040000", "6e00"],
    ["8877040000", "6d00"],
  ];
  for (const [apdu, status] of cases) assert.equal(await card.send(apdu), status, apdu);
  assert.equal(card.notes.length, cases.length + 1);
  assert.equal(card.inspect().totalCounter, 0);
});

Deno.test("another taxpayer's id is signed, with a note", async () => {
  await using card = await bench({ tin: "RS1" });
  await card.data(VERIFY_PIN);
  await card.data(sign());
  assert.match(card.notes[0], /021131682.* is not the certificate's, RS1/);
});

Deno.test("a counter or a sum at its end stops the card", async () => {
  await using old = await bench({ "total-counter": "4294967294" });
  await old.data(VERIFY_PIN);
  assert.equal((await old.data(sign())).slice(122, 130), "ffffffff");
  assert.equal(await old.send(sign()), "63ff");

  await using card = await bench();
  await card.data(VERIFY_PIN);
  await card.data(sign());
  assert.equal(await card.send(sign(invoice({ amount: 2n ** 56n - 1n }))), "63ff");
});

Deno.test("the last invoice outlives a power cut, and the PIN does not", async () => {
  await using card = await bench();
  await card.data(VERIFY_PIN);
  const signed = await card.data(sign());
  await card.data(SELECT);
  assert.equal(await card.send(sign()), "6301");
  await card.data(VERIFY_PIN);
  await card.cutPower();
  assert.equal(await card.data(LAST_INVOICE), signed);
  assert.equal(await card.send(sign()), "6301");
});

Deno.test("real clients' short APDUs get the long answers whole", async () => {
  await using card = await bench();
  await card.data("881104000431323334");
  assert.equal((await card.data(`8813040042${SALE}00`)).length, 2 * 577);
  assert.equal((await card.data("8807040000")).length, 2 * 259);
  assert.equal((await card.data("8812040000")).length, 2 * 565);
  assert.equal(await card.data("8809040000"), "000000030000000200000005");
  assert.equal(await card.data("0016040000"), "05");
  assert.match(await card.send("8807040010"), /^.{32}61f3$/);
});

Deno.test("P1P2 0102 puts a CRC on the invoice and on four answers", async () => {
  await using card = await bench();
  await card.data(VERIFY_PIN);
  const apdus = [sign(`${SALE}e51ddfa0`, "0102"), "8815010200", "88120102000000", "88210102000000"];
  const lengths = [];
  for (const apdu of apdus) {
    const answer = await card.data(apdu);
    assert.equal(answer, withCrc(answer.slice(0, -8)));
    lengths.push(answer.length / 2);
  }
  assert.deepEqual(lengths, [581, 581, 569, 264]);
});

for (
  const [version, encoded, pin, tries, crc] of [
    ["2.0.0", "000000020000000000000000", PIN_AS_VALUES, "6d00", "6700"],
    ["3.1.1", "000000030000000100000001", PIN_AS_VALUES, "049000", "6700"],
    ["3.2.2", "000000030000000200000002", VERIFY_PIN, "049000", "6700"],
    ["3.10.0", "000000030000000a00000000", VERIFY_PIN, "049000", "9000"],
  ]
) {
  Deno.test(`version ${version} has its own PIN format and commands`, async () => {
    await using card = await bench({ version });
    assert.equal(await card.data("8808000000"), encoded);
    assert.equal(await card.send(pin === VERIFY_PIN ? PIN_AS_VALUES : VERIFY_PIN), "6302");
    assert.match(card.notes[0], /takes its digits as/);
    assert.equal(await card.send(PIN_TRIES), tries);
    await card.data(pin);
    await card.data(sign());
    assert.equal((await card.send(LAST_INVOICE)).slice(-4), tries.slice(-4));
    assert.equal((await card.send(sign(withCrc(SALE), "0102"))).slice(-4), crc);
  });
}

Deno.test("five wrong PINs block the element alone, whatever the power does", async () => {
  await using card = await bench();
  assert.equal(await card.send("8811000003313233"), "6303");
  for (const left of ["04", "03", "02", "01", "00"]) {
    assert.equal(await card.send("881100000430303030"), "6302");
    await card.cutPower();
    assert.equal(await card.data(PIN_TRIES), left);
  }
  assert.equal(await card.send(VERIFY_PIN), "6310");
  assert.equal(card.inspect().pkiPinTriesLeft, 5);
});
