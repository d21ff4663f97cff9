import assert from "node:assert/strict";
import { BLOCK_REWARD, idOf } from "../../../devices/kerma/objects.ts";
import { Random } from "../../../firmware/random.ts";
import { block, chainOf, errorsIn, GENESIS, reward, spend, startNode } from "./support.ts";

const [ONE, TWO] = [reward(1), reward(2)];
const FIRST = block(GENESIS, [ONE]);
const SECOND = block(FIRST, [TWO]);

Deno.test("the mempool takes the first spend of a confirmed or pooled output", async () => {
  await using node = await startNode();
  const peer = node.greet();
  const [paid, rival, early] = [spend(ONE, 9), spend(ONE, 8), spend(TWO, 7)];
  const child = spend(paid, 6);
  assert.deepEqual(errorsIn(peer.give(ONE, FIRST, TWO, paid, rival, early, child, paid)), []);
  assert.deepEqual(node.facts().mempool, [paid, child].map(idOf));
  peer.give(SECOND, early, block(SECOND, [rival]));
  assert.deepEqual(peer.say({ type: "getmempool" }), [{ type: "mempool", txids: [idOf(early)] }]);
});

Deno.test("a longer branch wins, and undone payments come before the old mempool", async () => {
  await using node = await startNode();
  const peer = node.greet();
  const [undone, overruled, orphaned] = [spend(ONE, 9), spend(TWO, 8), spend(reward(3), 5)];
  const [child, winner] = [spend(undone, 7), spend(TWO, 6)];
  const old = block(SECOND, [reward(3), undone, overruled]);
  peer.give(ONE, FIRST, TWO, SECOND, reward(3), undone, overruled, old, orphaned, child);
  const rival = block(SECOND, [winner]);
  peer.give(winner, rival);
  assert.equal(node.facts().tip, idOf(old));
  assert.deepEqual(node.facts().mempool, [orphaned, child].map(idOf));
  peer.give(block(rival));
  assert.equal(node.facts().tip, idOf(block(rival)));
  assert.deepEqual(node.facts().mempool, [undone, child].map(idOf));
  peer.give(...chainOf(old, 2));
  assert.deepEqual(node.facts().mempool, [idOf(child)]);
});

Deno.test("in a random tree, a spend is valid on just the branches that can afford it", async () => {
  await using node = await startNode();
  const random = new Random(Uint8Array.of(1));
  const tree = [{ block: GENESIS, height: 0, unspent: [] }];
  const coins = [];
  const outcomes = new Set();
  for (let step = 0; step < 120; step++) {
    const parent = tree.at(-1 - random.below(Math.min(tree.length, 4)));
    const coin = reward(parent.height + 1, BLOCK_REWARD - BigInt(step));
    const spent = coins.length > 0 ? [coins[random.below(coins.length)]] : [];
    const transactions = [coin, ...spent.map((source) => spend(source, 1))];
    const next = block(parent.block, transactions);
    const affordable = spent.every((source) => parent.unspent.includes(source));
    const errors = errorsIn(node.greet().give(...transactions, next));
    assert.deepEqual(errors, affordable ? [] : ["INVALID_TX_OUTPOINT"]);
    outcomes.add(affordable);
    const kept = affordable ? next : block(parent.block, [coin]);
    node.greet().give(kept);
    const unspent = [
      coin,
      ...parent.unspent.filter((source) => source !== spent[0] || !affordable),
    ];
    tree.push({ block: kept, height: parent.height + 1, unspent });
    coins.push(coin);
  }
  assert.equal(outcomes.size, 2);
  assert.equal(node.facts().height, Math.max(...tree.map(({ height }) => height)));
});

Deno.test("three nodes converge after a partition, and undone payments return", async () => {
  await using left = await startNode();
  await using middle = await startNode();
  await using right = await startNode();
  const nodes = [left, middle, right];
  const cables = [[left.connect(), middle.connect()], [middle.connect(), right.connect()]];
  async function settle() {
    for (let round = 0; round < 200; round++) {
      for (const [one, other] of cables.flatMap((ends) => [ends, ends.toReversed()])) {
        const { text } = one;
        one.text = "";
        other.write(text);
      }
      for (const node of nodes) await node.advance(10);
    }
    return nodes.map((node) => [node.facts().tip, node.facts().mempool]);
  }

  left.greet().give(ONE, FIRST, TWO, SECOND);
  await settle();
  for (const end of cables.pop()) end.hangUp();
  const [undone, pooled] = [spend(ONE, 1), spend(reward(3), 1)];
  const [short, rich] = [block(SECOND, [undone]), block(SECOND, [reward(3)])];
  const long = chainOf(rich, 40);
  left.greet().give(undone, short);
  right.greet().give(reward(3), rich, ...long, pooled);
  const tips = (await settle()).map(([tip]) => tip);
  assert.deepEqual(tips, [short, short, long.at(-1)].map(idOf));

  cables.push([middle.connect(), right.connect()]);
  const healed = await settle();
  for (const [tip, mempool] of healed) {
    assert.equal(tip, idOf(long.at(-1)));
    assert.ok(mempool.includes(idOf(undone)));
  }
  assert.deepEqual(healed[1][1], [undone, pooled].map(idOf));
});
