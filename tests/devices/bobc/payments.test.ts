import assert from "node:assert/strict";
import { APP, bench, errorIn, OWN, request, SHOP, verify, zeros } from "./bench.ts";

const FREE = { "card-fee": "0" };

Deno.test("a payment verifies in btc-signer, and spends the largest sources", async () => {
  await using card = await bench();
  const { sources, issuerAddress } = card.inspect();
  const { inputs, outputs } = await card.pay(60_000_000, { fee: 1000, cut: 7000 });
  assert.deepEqual(inputs, sources.slice(0, 2).map(({ txid, output }) => `${txid}:${output}`));
  const change = 80_000_000 - 60_000_000 - 540_000 - 7000 - 1000;
  const expected = [[SHOP, 60_000_000], [issuerAddress, 540_000], [APP, 7000], [OWN, change]];
  assert.deepEqual(outputs, expected);
  assert.equal(card.inspect().balance, 20_000_000);
  assert.equal(await card.run("0B", zeros(64)), zeros(64));
  assert.equal(errorIn(await card.givePin()), 2);
});

Deno.test("a payment of thirty inputs comes in packets, and can pay a script hash", async () => {
  await using card = await bench({ ...FREE, coins: Array(30).fill(10_000).join() });
  const { inputs, outputs } = await card.pay(300_000, { to: APP });
  assert.deepEqual([inputs.length, outputs], [30, [[APP, 300_000]]]);
  assert.equal(card.inspect().spent.length, 30);
});

Deno.test("the charge is echoed, with its check code and card fee, after a power cut", async () => {
  await using card = await bench();
  const sent = request(1_000_000);
  const code = new TextEncoder().encode("C.CDeFFI").toHex();
  assert.equal(await card.run("03", sent), `000001${sent.slice(6, -16)}${code}`);
  await card.cutPower();
  const terms = sent.slice(6, 24) + sent.slice(26, -16);
  assert.equal(await card.run("0B", zeros(64)), `${terms}23280001${code}00`);
});

Deno.test("a bad request gets its error", async () => {
  await using card = await bench();
  const patched = async (offset, bytes) => {
    const block = request(100_000);
    const end = block.slice(2 * offset + bytes.length);
    return errorIn(await card.run("03", block.slice(0, 2 * offset) + bytes + end));
  };
  assert.deepEqual([await patched(13, "6f"), await patched(34, "01")], [6, 6]);
  assert.equal(await patched(3, "ffffff"), 5);
  assert.equal(await card.charge(100_000, { decimals: 12 }), 14);
  assert.equal(await card.charge(80_000_000, { fee: 1 }), 5);
  assert.equal(await card.charge(80_000_000), 0);
});

Deno.test("a charge can fall, but rises only after a reset with the PIN", async () => {
  await using card = await bench();
  for (const [amount, error] of [[9000, 0], [9000, 0], [8000, 0], [9000, 15], [0, 0], [1, 15]]) {
    assert.equal(await card.charge(amount), error, `${amount}`);
  }
  await card.cutPower();
  assert.match(await card.run("0B", zeros(64)), /01.{16}01$/);
  await card.unlock();
  assert.match(await card.givePin(1), /^0000ffff/);
  assert.equal(await card.charge(9000), 15);
  await card.unlock();
  assert.equal(await card.givePin(), `000004d2${zeros(246)}`);
  assert.equal(await card.charge(9000), 0);
});

Deno.test("the original card refuses the total that is waiting", async () => {
  await using card = await bench({ follow: "original" });
  assert.deepEqual([await card.charge(9000), await card.charge(9000)], [0, 2]);
});

Deno.test("too little money and dust are refused at the PIN, and nothing is spent", async () => {
  await using card = await bench({ coins: "100000" });
  await card.unlock();
  await card.charge(100_000, { fee: 1 });
  assert.equal(errorIn(await card.givePin()), 7);
  await card.charge(5459);
  assert.equal(errorIn(await card.givePin()), 17);
  assert.equal(card.inspect().balance, 100_000);
});

Deno.test("dust for the terminal is dropped, and leftover dust goes to the merchant", async () => {
  await using card = await bench({ ...FREE, coins: "10920,10920,10920" });
  assert.deepEqual((await card.pay(5460, { cut: 5459 })).outputs, [[SHOP, 5460], [OWN, 5460]]);
  assert.deepEqual((await card.pay(5460, { fee: 1 })).outputs, [[SHOP, 10_919]]);
  assert.deepEqual((await card.pay(5460, { cut: 5460 })).outputs, [[SHOP, 5460], [APP, 5460]]);
});

Deno.test("card fees are saved up until they are no dust", async () => {
  await using card = await bench();
  const fees = [];
  for (let count = 0; count < 3; count++) {
    const { outputs } = await card.pay(400_000);
    fees.push(new Map(outputs).get(card.inspect().issuerAddress));
  }
  assert.deepEqual(fees, [undefined, 7200, undefined]);
});

Deno.test("small sums to a known merchant need no PIN, up to a limit", async () => {
  await using card = await bench({ coins: Array(8).fill(90_000_000).join() });
  const needsPin = async (...terms) => (await card.run("03", request(...terms)))[5] === "1";
  for (let count = 0; count < 2; count++) {
    assert.ok(await needsPin(10_000_000));
    await card.pay(10_000_000);
  }
  assert.ok(await needsPin(15_010_000));
  assert.ok(await needsPin(10_000_000, { cut: 200_000 }));
  assert.ok(await needsPin(10_000_000, { to: APP }));
  for (let count = 0; count < 3; count++) {
    assert.ok(!await needsPin(10_000_000));
    verify(await card.collect(9));
  }
  assert.ok(await needsPin(10_000_000));
});

Deno.test("the maximum follows what the holder spends", async () => {
  await using card = await bench();
  await card.pay(20_000_000);
  assert.equal(await card.run("0A", zeros(3)), "226004");
});

Deno.test("a card torn away mid-payment gives the same payment again, from its start", async () => {
  await using card = await bench();
  await card.charge(60_000_000);
  await card.unlock();
  const first = (await card.givePin()).slice(10);
  await card.cutPower();
  assert.equal((await card.givePin()).slice(10), first);
  await card.run("0B", zeros(64));
  const payment = await card.collect();
  assert.ok(payment.startsWith(first));
  assert.equal(verify(payment).inputs.length, 2);
  assert.equal(card.inspect().habits.payments, 1);
});
