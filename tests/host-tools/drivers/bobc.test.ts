import assert from "node:assert/strict";
import { parseFields } from "../../../firmware/fields.ts";
import { driver } from "../../../host-tools/drivers/bobc/mod.ts";
import { bench, funding, hashOf, reversed, SHOP, verify, zeros } from "../../devices/bobc/bench.ts";

async function call(card, name, given = {}) {
  const operation = driver.operations[name];
  return await operation.run(card, parseFields("argument", operation.parameters, given));
}

const pay = (card, amount, more = {}) => call(card, "pay", { to: SHOP, amount, ...more });

Deno.test("the terminal funds an empty card, takes payments and returns the change", async () => {
  await using card = await bench({ coins: "", "card-fee": "0" });
  await assert.rejects(pay(card, "100000"), /error 7: the payment needs 101000 satoshis/);
  const { txid } = await call(card, "fund", { amount: "1000000" });
  const first = await pay(card, "200000");
  assert.deepEqual(verify(first.transaction).inputs, [`${txid}:0`]);
  const second = await pay(card, "300000");
  assert.deepEqual(verify(second.transaction).inputs, [`${first.txid}:1`]);
  assert.equal((await call(card, "status")).balance, 498_000);
});

Deno.test("a payment is handed over even if the card refuses its change", async () => {
  await using card = await bench({ "difficulty-floor": "32" });
  const { transaction, change } = await pay(card, "100000");
  assert.deepEqual(verify(transaction).outputs[0], [SHOP, 100_000]);
  assert.match(change, /not on the card.*needs 32/);
});

Deno.test("the terminal changes the PIN, cancels a charge and dumps sources", async () => {
  await using card = await bench();
  await assert.rejects(call(card, "reset-pin", { "new-pin": "7", puk: "1" }), /wrong PUK/);
  await call(card, "reset-pin", { "new-pin": "7" });
  await assert.rejects(pay(card, "9000"), /wrong PIN/);
  assert.equal((await call(card, "status")).waitingCharge, 10_000);
  await call(card, "cancel", { pin: "7" });
  assert.equal((await call(card, "dump-sources")).forgotten.length, 3);
  const { waitingCharge, sources } = await call(card, "status");
  assert.deepEqual([waitingCharge, sources], [0, []]);
});

Deno.test("a transaction with a wrong branch can be loaded again with the right one", async () => {
  await using card = await bench({ coins: "", "difficulty-floor": "0" });
  const [transaction, sibling] = [funding([9000]), hashOf("00")];
  const header = zeros(36) + hashOf(sibling + hashOf(transaction)) + zeros(12);
  const given = { transaction, header, branch: reversed(sibling) };
  await assert.rejects(call(card, "load", given), /does not lead/);
  assert.equal((await call(card, "load", { ...given, position: "1" })).balance, 9000);
});

Deno.test("a mistyped address is refused before the card is charged", async () => {
  await using card = await bench();
  await assert.rejects(pay(card, "9000", { to: SHOP.replace("A", "B") }), /right checksum/);
  await assert.rejects(pay(card, "9000", { "terminal-amount": "6000" }), /needs terminal/);
  assert.equal(card.inspect().charge, null);
});
