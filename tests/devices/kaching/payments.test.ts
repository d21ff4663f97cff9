import { PrivateKey, Script } from "@bsv/sdk";
import assert from "node:assert/strict";
import { parseFault } from "../../../bus/fault.ts";
import {
  addOwnInput,
  bench,
  COMMIT,
  HASH,
  META_KEY,
  MORE,
  request,
  SELECT,
  serialise,
  SIGN,
  TERMINAL_SCRIPT,
  verify,
} from "./bench.ts";

async function pay(card, amount, pin?, size?) {
  const coins = card.coins();
  const transaction = await card.sale(amount, pin);
  assert.equal(await card.write(transaction, size), "9000");
  await card.sign(transaction);
  assert.equal(verify(await card.commit(transaction), coins), 50);
  return transaction;
}

Deno.test("payments verify in the SDK, and spend each other's change down to nothing", async () => {
  await using card = await bench();
  const [funding] = card.inspect().journal;
  assert.equal(card.coins()[0].outpoint, `${funding.txid}:0`);
  const [coins, first] = [card.coins(), await pay(card, 600_000)];
  const falseCoins = coins.map((coin) => ({ ...coin, amount: coin.amount + 1 }));
  assert.throws(() => verify(serialise(first), falseCoins), /Script evaluation error/);
  await card.cutPower();
  assert.equal(card.inspect().balance, 400_000);
  assert.equal(await card.send(request(400_001)), "6986");
  assert.equal((await pay(card, 400_000)).outputs.length, 1);
  assert.deepEqual(card.coins(), []);
});

Deno.test("chunks split anywhere, in both directions", async () => {
  for (const size of [1, 2, 41, 127]) {
    await using card = await bench({ "chunk-size": `${size}` });
    assert.equal((await card.data(request(600_000))).length, 2 * Math.min(size, 126));
    await pay(card, 600_000, "1234", size);
  }
  await using card = await bench({ coins: "60,60,60,60" });
  assert.equal((await card.data(request(240).replace(/00$/, "80"))).length, 2 * 128);
  const transaction = await card.sale(100);
  transaction.outputs.push({
    satoshis: 0,
    lockingScript: Script.fromHex("006a" + "00".repeat(260)),
  });
  const raw = serialise(transaction);
  for (let offset = 2; offset < raw.length; offset += 2) {
    await card.data(request(100));
    assert.equal(await card.write(raw.slice(0, offset)), "9000");
    assert.equal(await card.write(raw.slice(offset)), "9000");
    assert.equal(await card.send(META_KEY), "6985");
    assert.match(card.notes.at(-1), /expects Get Signatures/);
  }
});

Deno.test("a deposit needs no PIN or signature, counts once, and can be spent", async () => {
  await using card = await bench({ coins: "" });
  const transaction = await card.template(-5000, "");
  const coin = await addOwnInput(transaction, 5010);
  await card.write(transaction);
  assert.equal(await card.send(SIGN), "6985");
  await card.template(-5000, "");
  await card.write(transaction);
  assert.equal(verify(await card.commit(transaction), [coin]), 10);
  await pay(card, 1000);
  await card.template(-5000, "");
  assert.equal(await card.write(transaction), "6985");
  assert.equal(card.inspect().balance, 4000);
});

for (
  const [name, amount, held] of [["a zero amount", 0, 3], ["a deposit to a full card", -9, 64]]
) {
  Deno.test(`${name} moves one coin, which is signed for behind the terminal's`, async () => {
    await using card = await bench({ coins: Array(held).fill(100).join() });
    const transaction = await card.template(amount, "");
    const coins = [...card.coins(), await addOwnInput(transaction, 20)];
    await card.write(transaction);
    await card.sign(transaction);
    assert.equal(verify(await card.commit(transaction), coins), 20 + amount);
    assert.equal(card.inspect().balance, 100 * held - amount);
    assert.equal(card.coins().length, held);
  });
}

Deno.test("the meta-key lasts one transaction, and the owner can have its private half", async () => {
  await using card = await bench();
  await card.template(1000);
  const earlier = await card.data(META_KEY);
  const transaction = await card.sale(1000);
  const key = await card.data(META_KEY);
  assert.notEqual(key, earlier);
  assert.equal(await card.data(META_KEY), key);
  await card.write(transaction);
  await card.sign(transaction);
  await card.commit(transaction);
  const { metaKey } = [...card.inspect(true).journal].at(-1);
  assert.equal(PrivateKey.fromHex(metaKey).toPublicKey().toString(), key);
  assert.ok(!JSON.stringify([...card.inspect().journal]).includes(metaKey));
});

Deno.test("a command out of its order is refused, and ends the session", async () => {
  await using card = await bench({ "chunk-size": "80" });
  const raw = serialise(await card.sale(1000));
  const write = (part) => `8030 0000 ${(part.length / 2).toString(16).padStart(2, "0")} ${part}`;
  const [head, tail] = [write(raw.slice(0, 20)), write(raw.slice(20))];
  const steps = [request(1000), MORE, head, tail, SIGN, SIGN, HASH, COMMIT];
  const allowed = [[], [MORE], [MORE, META_KEY, tail], [tail], [SIGN], [SIGN], [SIGN, HASH]];
  allowed.push([HASH, COMMIT]);
  for (const [done, legal] of allowed.entries()) {
    for (const apdu of [MORE, META_KEY, tail, SIGN, HASH, COMMIT]) {
      if (legal.includes(apdu)) continue;
      for (const step of [SELECT, ...steps.slice(0, done)]) await card.data(step);
      assert.equal(await card.send(apdu), "6985", `${apdu} after ${done} steps`);
      if (done > 0) assert.equal(await card.send(steps[done]), "6985");
    }
  }
  assert.equal(card.inspect().balance, 1_000_000);
  for (const step of steps) await card.data(step);
  assert.equal(await card.send(COMMIT), "6985");
  assert.equal(card.inspect().balance, 999_000);
});

Deno.test("a power cut or a failed write before the commit moves no money", async () => {
  await using card = await bench();
  async function prepare() {
    await card.write(await card.sale(1000));
    await card.data(SIGN);
    await card.data(HASH);
  }
  await prepare();
  await card.cutPower();
  assert.equal(await card.send(COMMIT), "6985");
  await prepare();
  card.station.saboteur.add(parseFault("fail-storage:nth=1", card.board.device));
  assert.equal(await card.send(COMMIT), "6581");
  assert.equal(card.inspect().balance, 1_000_000);
});

Deno.test("wrong PINs count down through power cuts, and block the card", async () => {
  await using card = await bench({ "pin-tries": "4" });
  assert.equal(await card.send(request(1, "12345")), "9004");
  await card.data(request(1));
  for (const status of ["9004", "9a04", "9904", "9080"]) {
    assert.equal(await card.send(request(-1, "123")), status);
    await card.cutPower();
    assert.equal(await card.send(request(1, "")), status);
  }
  assert.equal(await card.send(request(1)), "9080");
  assert.equal(await card.send(request(-1, "")), "9080");
});

Deno.test("a PIN is UTF-8 in Normalization Form C, and serves one session", async () => {
  await using card = await bench({ pin: "cafe\u0301" });
  assert.equal(await card.send(request(1, "cafe\u0301")), "9a04");
  assert.match(card.notes.at(-1), /Normalization Form C/);
  await card.data(request(1, "caf\u00e9"));
  assert.equal(await card.send(request(1, "")), "9004");
});

Deno.test("signatures count towards the limit without a commit, until the next PIN", async () => {
  await using card = await bench({ "no-pin-limit": "1000" });
  await card.write(await card.sale(600, ""));
  await card.data(SIGN);
  await card.cutPower();
  assert.equal(await card.send(request(401, "")), "9004");
  await pay(card, 400, "");
  await pay(card, 5000);
  await pay(card, 1000, "");
});

Deno.test("the card can ask for its PIN as late as Get Signatures", async () => {
  await using card = await bench({ "ask-pin-at": "signatures" });
  await card.write(await card.sale(600, ""));
  assert.equal(await card.send(SIGN), "9004");
  await pay(card, 600);
});

Deno.test("a transaction that departs from its template is never signed", async () => {
  await using card = await bench();
  const departures = [
    [/version/, (sale) => sale.version = 2],
    [/lock time/, (sale) => sale.lockTime = 1],
    [/sequence/, ({ inputs }) => inputs[0].sequence = 0],
    [/lacks input/, ({ inputs }) => inputs.pop()],
    [/twice/, ({ inputs }) => inputs.push(inputs[0])],
    [/did not offer/, ({ inputs }) => inputs.push({ ...inputs[0], sourceOutputIndex: 2 })],
    [/lacks the output/, ({ outputs }) => outputs.pop()],
    [/lacks the output/, ({ outputs }) => outputs[1].satoshis--],
    [/lacks the output/, ({ outputs }) => outputs[1].lockingScript = TERMINAL_SCRIPT],
    [/more satoshis than exist/, ({ outputs }) => outputs[0].satoshis = 21e14],
  ];
  for (const [reason, spoil] of departures) {
    const transaction = await card.sale(600_000);
    spoil(transaction);
    assert.equal(await card.write(transaction), "6a80");
    assert.match(card.notes.at(-1), reason);
    assert.equal(await card.send(SIGN), "6985");
  }
});

Deno.test("false counts, stray bytes and too many coins are refused", async () => {
  await using card = await bench();
  const sale = await card.sale(1000);
  const raw = serialise(sale);
  const flood = serialise({ ...sale, outputs: Array(63).fill(sale.outputs[1]) });
  const cases = [
    ["01000000 ffffffffffffffffff", "6a84"],
    ["01000000 fdffff", "6a84"],
    [`01000000 01 ${"00".repeat(36)} fe00000001`, "6a84"],
    ["01000000 00 00 00000000", "6a80"],
    [`01000000 fd0100 ${raw.slice(10)}`, "6a80"],
    [`${raw}00`, "6a80"],
    [flood, "6a84"],
  ];
  for (const [bytes, status] of cases) {
    await card.template(1000);
    assert.equal(await card.write(bytes.replaceAll(" ", "")), status, bytes);
  }
  await card.template(1000);
  await card.write(raw.slice(0, -2));
  assert.equal(await card.send(SIGN), "6985");
  assert.match(card.notes.at(-1), /cut short/);
});

Deno.test("a transaction may fill 100,000 bytes and no more", async () => {
  await using card = await bench();
  for (const [size, status] of [[100_001, "6a84"], [100_000, "9000"]]) {
    const sale = await card.sale(1000);
    const padding = (size - serialise(sale).length / 2) - 2 * 11;
    for (const length of [50_000, padding - 50_000]) {
      sale.outputs.push({ satoshis: 0, lockingScript: Script.fromHex("6a".repeat(length)) });
    }
    assert.equal(await card.write(sale), status);
  }
});

Deno.test("a malformed command is refused, costs no try, and ends the session", async () => {
  await using card = await bench();
  const cases = [
    ["0010 0000", "6e00"],
    ["8070 0000", "6d00"],
    ["8020 0100", "6a86"],
    ["8020 0000 01 00", "6700"],
    ["8030 0000", "6700"],
    ["8030 0000 05 01", "6700"],
    ["8010 0000 7F", "6700"],
    ["8010 0000 08 0100000000000000", "6700"],
    ["8010 0000 0A 0100000000000000 FF 31", "6700"],
    [request(-(2n ** 63n), "0"), "6a80"],
    [request(21e14 + 1, "0"), "6a80"],
    [request(-21e14, ""), "6a84"],
  ];
  for (const [apdu, status] of cases) {
    await card.template(1000);
    assert.equal(await card.send(apdu), status, apdu);
    assert.equal(await card.send(META_KEY), "6985");
    assert.equal(card.inspect().pinTriesLeft, 3);
  }
});
