import { Transaction } from "@bsv/sdk";
import assert from "node:assert/strict";
import { hex } from "../../../../firmware/codec/hex.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver } from "../../../../host-tools/drivers/kaching/mod.ts";
import { bench, TERMINAL_KEY, TERMINAL_SCRIPT, verify } from "../../../devices/kaching/bench.ts";
import { scratch, solderlessJson } from "../../../support/cli.ts";

async function pay(session, texts) {
  const { parameters, run } = driver.operations.pay;
  return await run(session, parseFields("argument", parameters, texts));
}

Deno.test("the terminal's transactions verify in the SDK, for amounts of each sign", async () => {
  await using card = await bench({ "chunk-size": "50" });
  const own = { coin: `${"ab".repeat(31)}cd:3:9000`, key: TERMINAL_KEY.toHex() };
  const orders = [[900_000, { "meta-key": "true" }], [100], [0], [-7], [-7], [-5000, own]];
  for (const [amount, rest] of orders) {
    const [coins, { balance }] = [card.coins(), card.inspect()];
    const receipt = await pay(card, { amount: `${amount}`, ...rest });
    assert.equal(verify(receipt.transaction, coins.concat(receipt.terminalCoin ?? [])), 100);
    assert.equal(Transaction.fromHex(receipt.transaction).id("hex"), receipt.txid);
    assert.equal(card.inspect().balance, balance - amount);
  }
  assert.deepEqual(card.notes, []);
});

Deno.test("the terminal pays an address, and says why it cannot", async () => {
  await using card = await bench();
  const { transaction } = await pay(card, { amount: "900", to: TERMINAL_KEY.toAddress() });
  const { satoshis, lockingScript } = Transaction.fromHex(transaction).outputs[1];
  assert.deepEqual([satoshis, lockingScript.toHex()], [800, TERMINAL_SCRIPT.toHex()]);
  await assert.rejects(pay(card, { amount: "1", to: "1nothing" }), /Bitcoin SV address/);
  await assert.rejects(pay(card, { amount: "2000000" }), /not enough funds/);
  await assert.rejects(pay(card, { amount: "1", pin: "0" }), /2 tries left/);
});

Deno.test("the terminal commits nothing to a card that answers badly", async () => {
  const template = `01000000 01 ${"11".repeat(36)} 00 ffffffff 00 00000000`;
  const cases = [
    [/claims over/, "01000000 feffffffff"],
    [/cut short at offset 5/, "01000000 01", ""],
    [/bad template/, `${template} 00`],
    [/bad signature/, template, "", "fd0000 00"],
    [/did not sign each/, template, "", "05 01 00"],
    [/hash is not/, template, "", "00 01 00", "00".repeat(32)],
  ];
  for (const [message, ...answers] of cases) {
    answers.unshift("");
    const port = { write() {}, read: () => hex(`${answers.shift()}9000`) };
    await assert.rejects(pay({ port }, { amount: "500" }), message);
  }
});

Deno.test("equal deposits to one image, each run from the same seed, all count", async () => {
  using folder = scratch();
  const image = folder.file("card.img");
  await solderlessJson("create", "kaching", image, "--set", "coins=");
  for (let run = 0; run < 2; run++) {
    await solderlessJson("call", image, "pay", "amount=-5", "--seed", "1");
  }
  assert.equal((await solderlessJson("inspect", image)).balance, 10);
});
