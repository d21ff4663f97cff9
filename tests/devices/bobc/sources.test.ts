import assert from "node:assert/strict";
import { SOURCES } from "../../../devices/bobc/memory.ts";
import { bench, errorIn, funding, hashOf, number, reversed, SHOP, zeros } from "./bench.ts";

const EMPTY = { coins: "", "difficulty-floor": "0" };
/** Bitcoin's block 100000, whose hash starts with 46 zero bits. */
const HEADER = "0100000050120119172a610421a6c3011dd330d9df07b63616c2cc1f1cd0020000000000" +
  "6657a9252aacd5c0b2940996ecff952228c3067cc38d4885efb5a4ac4247e9f337221b4d4c86041b0f2b5710";
const LEAVES = [
  "8c14f0db3df150123e6f3dbbf30f8b955a8249b62ac1d1ff16284aefa3d06d87",
  "fff2525b8931402dd09222c50775608f75787bd2b87e56995a7bdd30f79702c4",
  "6359f0868171b1d194cbee1af2f16ea598ae8fad666d9b012c8ed2b79a236ec4",
  "e9a66845e05d5abc0ad04ec80f774a7e585c6e8db975962d069a522137b80c1d",
].map(reversed);

const headerOver = (root) => zeros(36) + root + zeros(12);
const source = (card, index) => card.run("05", `0000${number(index, 1)}${zeros(45)}`);
const giveHeader = async (card, hash, header) =>
  (await card.run("07", zeros(3) + hash + header)).slice(0, 6);
const giveHash = async (card, side, hash) => (await card.run("08", `00${side}${hash}`)).slice(0, 2);

/** Nobody here has the keys of a real block's outputs, so the source is put straight in memory. */
async function holdingRealSource(floor) {
  const card = await bench({ "difficulty-floor": floor });
  SOURCES.write(card.board.storage, [{ hash: LEAVES[1], output: 0, value: 9, verified: false }]);
  card.board.storage.commit();
  return card;
}

Deno.test("a real header and branch prove a source, and raise the card's expectations", async () => {
  await using card = await holdingRealSource("0");
  const uncle = hashOf(LEAVES[2] + LEAVES[3]);
  for (const [side, accepted, balance] of [["01", "00", 0], ["00", "01", 9]]) {
    assert.equal(await giveHeader(card, LEAVES[1], HEADER), "000001");
    assert.equal(await giveHash(card, side, LEAVES[0]), "00");
    assert.equal(await giveHash(card, "01", uncle), accepted);
    assert.equal(card.inspect().balance, balance);
  }
  assert.equal(await giveHeader(card, LEAVES[1], headerOver(LEAVES[1])), "000d00");
});

Deno.test("the difficulty floor counts the hash's zero bits", async () => {
  for (const [floor, answer] of [["46", "000001"], ["47", "000d00"]]) {
    await using card = await holdingRealSource(floor);
    assert.equal(await giveHeader(card, LEAVES[1], HEADER), answer);
  }
});

Deno.test("the original card refuses a weak header with no error", async () => {
  await using card = await bench({ ...EMPTY, follow: "original", "difficulty-floor": "32" });
  const transaction = funding([9000]);
  const hash = hashOf(transaction);
  assert.equal(await giveHeader(card, hash, HEADER), "000700");
  await card.upload(transaction);
  assert.equal(await giveHeader(card, hash, headerOver(hash)), "000000");
  assert.equal(await giveHash(card, "01", hash), "00");
  assert.equal(card.inspect().balance, 0);
});

Deno.test("sources are listed largest first", async () => {
  await using card = await bench(EMPTY);
  assert.equal(await source(card, 0), zeros(48));
  const transaction = funding([0x1000, 0x2000]);
  assert.equal(await card.upload(transaction), 0);
  const hash = hashOf(transaction);
  assert.equal(await source(card, 0), `00000101000000${hash}0020${zeros(6)}00`);
  assert.equal(await giveHeader(card, hash, headerOver(hash)), "000001");
  assert.equal(await source(card, 1), `00000000000000${hash}0010${zeros(6)}01`);
  assert.equal(errorIn(await source(card, 2)), 3);
});

Deno.test("an unproven source is not spent, and the PIN deletes it", async () => {
  await using card = await bench(EMPTY);
  await card.upload(funding([900_000]));
  await card.charge(9000);
  await card.unlock();
  assert.equal(errorIn(await card.givePin()), 7);
  assert.deepEqual(card.inspect().sources, []);
});

Deno.test("a spent source stays refused after a dump, until ten more are spent", async () => {
  await using card = await bench(EMPTY);
  async function loadAndSpend(transaction, amount) {
    assert.equal(await card.upload(transaction), 0);
    await giveHeader(card, hashOf(transaction), headerOver(hashOf(transaction)));
    await card.pay(amount);
  }
  const first = funding([9000]);
  await loadAndSpend(first, 9000);
  await loadAndSpend(funding(Array(10).fill(9000)), 81_000);
  assert.equal(await card.send("800C0000"), "9000");
  assert.deepEqual(card.inspect().sources, []);
  assert.equal(await card.upload(first), 11);
  await loadAndSpend(funding([8000]), 8000);
  assert.equal(await card.upload(first), 0);
});

Deno.test("packets join whether or not Accepted is set, and a first one starts afresh", async () => {
  await using card = await bench(EMPTY);
  const long = (origin) => funding(Array(10).fill(9000), { origin });
  assert.equal(await card.upload(long(1), "01"), 0);
  assert.equal(await card.upload(long(2), "00"), 0);
  await card.run("06", zeros(4) + long(4).slice(0, 492));
  assert.equal(await card.upload(long(3)), 0);
  assert.equal(card.inspect().sources.length, 30);
  assert.equal(await card.upload(long(4)), 9);
});

Deno.test("a bad transaction gets its error, and adds nothing", async () => {
  await using card = await bench(EMPTY);
  const good = funding([9000]);
  const cases = [
    ...Array.from({ length: good.length / 2 - 1 }, (_, end) => [good.slice(0, 2 * end + 2), 3]),
    [`${good}00`, 3],
    ...["02", "fdffff", "ff".repeat(9)].map((count) => [`01000000${count}${good.slice(10)}`, 3]),
    [good.replace("1976a914", "fdffff76a914"), 3],
    [funding(Array(60).fill(9000)), 3],
    [funding([9000], { version: 2 }), 4],
    [funding([2n ** 63n]), 5],
    [funding([9000], { to: SHOP }), 10],
  ];
  for (const [transaction, error] of cases) {
    assert.equal(await card.upload(transaction), error, transaction);
  }
  assert.equal(errorIn(await card.run("06", `000000f7${zeros(246)}`)), 3);
  assert.equal(errorIn(await card.run("06", `00000100${zeros(246)}`)), 2);
  assert.deepEqual(card.inspect().sources, []);
  assert.deepEqual([await card.upload(good), await card.upload(good)], [0, 11]);
});
