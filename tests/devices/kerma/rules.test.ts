import assert from "node:assert/strict";
import { canonicalJson } from "../../../devices/kerma/json.ts";
import { BLOCK_REWARD, idOf } from "../../../devices/kerma/objects.ts";
import { payment, TEST_KEY } from "../../../host-tools/drivers/kerma/build.ts";
import { START_TIME } from "../../support/simulation.ts";
import * as support from "./support.ts";
import { REAL } from "./vectors.ts";

const { block, errorsIn, GENESIS, idsIn, OWNER, reward, spend, startNode, TARGET } = support;

Deno.test("the public network's real objects validate, under their published ids", async () => {
  await using node = await startNode({});
  const peer = node.greet();
  const objects = Object.values(REAL);
  for (const [, text] of objects.toReversed()) peer.write(`{"type":"object","object":${text}}\n`);
  const answers = peer.say();
  assert.deepEqual(errorsIn(answers), []);
  assert.equal(idsIn(answers, "ihaveobject").length, objects.length - 1);
  for (const [objectid, text] of objects) {
    assert.equal(canonicalJson(peer.say({ type: "getobject", objectid })[0].object), text);
  }
  assert.equal(node.facts().tip, REAL.secondBlock[0]);
  assert.deepEqual([...node.facts().unspent].map(({ value }) => value), [
    "51000000000000",
    "49000000000000",
  ]);
});

const coin = reward(1);
const first = block(GENESIS, [coin]);
const outpoint = { txid: idOf(coin), index: 0 };
const paid = spend(coin, BLOCK_REWARD - 7n);
const withValue = (value) => ({ ...coin, outputs: [{ pubkey: OWNER, value }] });
const inBlock = (...transactions) => [...transactions, block(first, transactions)];
const unmined = Array.from({ length: 20 }, (_, index) => ({ ...first, note: `${index}` }))
  .find((candidate) => idOf(candidate) >= TARGET);

/** Each list follows the first block, and its last object is the one at fault. */
const INVALID = {
  INVALID_FORMAT: [
    [{ type: "other" }],
    [{ ...paid, inputs: [] }],
    [{ ...paid, height: 1 }],
    [{ ...coin, outputs: [] }],
    [{ ...coin, outputs: [...coin.outputs, ...coin.outputs] }],
    ...[-1, 0.5, "1", 10n ** 30n].map((value) => [withValue(value)]),
    [spend(first, 0)],
    [block(first, [], { T: "f".repeat(64) })],
    [block(first, [], { note: "\x7f" })],
    [block(first, [], { miner: "m".repeat(129) })],
    [block(first, [], { studentids: [] })],
    [block(first, [], { previd: idOf(coin) })],
    [block(first, [GENESIS])],
  ],
  INVALID_TX_CONSERVATION: [
    [spend(coin, BLOCK_REWARD + 1n)],
    [payment(TEST_KEY, [outpoint, outpoint], [])],
    [withValue(2n ** 60n), spend(withValue(2n ** 60n), 2n ** 60n + 1n)],
  ],
  INVALID_TX_SIGNATURE: [
    [payment(new Uint8Array(32), [outpoint], [])],
    [{ ...paid, outputs: [] }],
    [{ ...paid, inputs: [{ outpoint, sig: "f".repeat(128) }] }],
  ],
  INVALID_TX_OUTPOINT: [
    [spend(coin, 1, 1)],
    inBlock(reward(2), spend(reward(2), 1)),
    inBlock(paid, spend(coin, 1)),
    inBlock(paid, paid),
    [paid, spend(paid, 1), block(first, [spend(paid, 1), paid])],
    [paid, block(GENESIS, [paid])],
    [...inBlock(paid), block(block(first, [paid]), [paid])],
  ],
  INVALID_BLOCK_POW: [[unmined]],
  INVALID_BLOCK_TIMESTAMP: [
    [block(first, [], { created: first.created })],
    [block(first, [], { created: START_TIME / 1000 + 1 })],
  ],
  INVALID_BLOCK_COINBASE: [
    inBlock(reward(3)),
    inBlock(paid, reward(2)),
    inBlock(reward(2), reward(2, 1n)),
    inBlock(reward(2, BLOCK_REWARD + 8n), paid),
  ],
  INVALID_GENESIS: [[block(GENESIS, [], { previd: null })]],
};

for (const [name, cases] of Object.entries(INVALID)) {
  Deno.test(`each way to earn ${name}`, async () => {
    for (const [index, objects] of cases.entries()) {
      await using node = await startNode();
      const peer = node.greet();
      assert.deepEqual(errorsIn(peer.give(coin, first, ...objects.slice(0, -1))), []);
      assert.deepEqual(peer.give(objects.at(-1)).map(({ name }) => name), [name], `case ${index}`);
      assert.ok(!peer.open);
      const question = { type: "getobject", objectid: idOf(objects.at(-1)) };
      assert.deepEqual(errorsIn(node.greet().say(question)), ["UNKNOWN_OBJECT"]);
    }
  });
}

Deno.test("a block may take every fee, spend within itself, and be from this second", async () => {
  await using node = await startNode();
  const transactions = [reward(2, BLOCK_REWARD + 9n), paid, spend(paid, BLOCK_REWARD - 9n)];
  const second = block(first, transactions, { created: START_TIME / 1000 });
  node.greet().give(coin, first, ...transactions, second);
  assert.equal(node.facts().tip, idOf(second));
});

Deno.test("a private network's genesis is a setting, which must agree with its target", async () => {
  const own = { ...GENESIS, note: "Ours" };
  const genesis = JSON.stringify(own);
  await using node = await startNode({ genesis });
  node.greet().give(block(own));
  assert.equal(node.facts().height, 1);
  await assert.rejects(startNode({ genesis, target: "7" }), /target differs/);
  await assert.rejects(startNode({ genesis: JSON.stringify(first) }), /null previd/);
  await assert.rejects(startNode({ target: "00" }), /above zero/);
});
