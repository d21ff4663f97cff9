import assert from "node:assert/strict";
import { BATCH_SIZE, MAX_REQUESTS } from "../../../devices/kerma/intake.ts";
import { HELLO } from "../../../devices/kerma/messages.ts";
import { idOf } from "../../../devices/kerma/objects.ts";
import { blockAfter } from "../../../host-tools/drivers/kerma/build.ts";
import { block, chainOf, errorsIn, GENESIS, idsIn, reward, spend, startNode } from "./support.ts";

const [PARENT, CHILD, GRANDCHILD] = chainOf(GENESIS, 3);

Deno.test("every peer is asked for what is missing, a newcomer too", async () => {
  await using node = await startNode();
  const [sender, other, newcomer] = [node.greet(), node.greet(), node.connect()];
  for (const answers of [sender.give(CHILD), other.say(), newcomer.say(HELLO)]) {
    assert.deepEqual(idsIn(answers, "getobject"), [idOf(PARENT)]);
  }
  newcomer.give(PARENT);
  assert.deepEqual(idsIn(sender.say(), "ihaveobject"), [PARENT, CHILD].map(idOf));
  assert.deepEqual(node.held(), []);
});

Deno.test("after 5 seconds each object on hold is unfindable, and may be sent again", async () => {
  await using node = await startNode();
  const [early, late] = [node.greet(), node.greet()];
  early.give(GRANDCHILD, CHILD);
  await node.advance(4999);
  late.give(block(PARENT, [], { note: "late" }));
  assert.deepEqual(errorsIn(early.say()), []);
  await node.advance(1);
  assert.deepEqual(errorsIn(early.say()), ["UNFINDABLE_OBJECT", "UNFINDABLE_OBJECT"]);
  assert.deepEqual(errorsIn(late.say()), []);
  early.give(GRANDCHILD, CHILD, PARENT);
  assert.equal(idsIn(late.say(), "ihaveobject").length, 4);
  assert.deepEqual(node.held(), []);
});

Deno.test("what depends on an invalid object is INVALID_ANCESTRY for all who sent it", async () => {
  for (const bad of [spend(GENESIS, 1), { ...reward(1), extra: 1 }]) {
    await using node = await startNode();
    const [sender, echo, bystander] = [node.greet(), node.greet(), node.greet()];
    const child = block(GENESIS, [bad, reward(9)]);
    sender.give(block(child), child);
    echo.give(child);
    const errors = errorsIn(sender.give(bad));
    assert.deepEqual(errors, ["INVALID_FORMAT", "INVALID_ANCESTRY", "INVALID_ANCESTRY"]);
    assert.deepEqual(errorsIn(echo.say()), ["INVALID_ANCESTRY"]);
    assert.deepEqual([sender.open, echo.open, bystander.open], [false, false, true]);
    await node.advance(5000);
    assert.deepEqual(node.held(), []);
  }
});

Deno.test("a long chain gets 5 seconds for each block, and is judged in batches", async () => {
  await using node = await startNode();
  const peer = node.greet();
  const chain = chainOf(GENESIS, 3 * BATCH_SIZE);
  peer.say({ type: "chaintip", blockid: idOf(chain.at(-1)) });
  for (const object of chain.toReversed()) {
    await node.advance(4000);
    assert.deepEqual(errorsIn(peer.give(object)), []);
  }
  assert.equal(node.facts().height, 1 + BATCH_SIZE);
  await node.advance(1000);
  assert.equal(node.facts().height, chain.length);
  assert.deepEqual(peer.say().at(-1), { type: "getmempool" });
});

Deno.test("a restart drops what was on hold, and keeps the chain and the mempool", async () => {
  await using node = await startNode();
  const [first, paid] = [block(GENESIS, [reward(1)]), spend(reward(1), 1)];
  node.greet().give(reward(1), first, paid, GRANDCHILD);
  assert.notDeepEqual(node.held(), []);
  node.powerCycle();
  const { tip, mempool } = node.facts();
  assert.deepEqual([tip, mempool], [idOf(first), [idOf(paid)]]);
  const answers = node.greet().give(CHILD, PARENT);
  assert.deepEqual(idsIn(answers, "ihaveobject"), [PARENT, CHILD].map(idOf));
  assert.deepEqual(node.held(), []);
});

Deno.test("past its limit of requests the node refuses at once", async () => {
  await using node = await startNode();
  const peer = node.greet();
  const txids = Array.from({ length: MAX_REQUESTS / 8 }, (_, at) => `${at}`.padStart(64, "0"));
  const errors = Array.from(
    { length: 9 },
    (_, index) => errorsIn(peer.give(blockAfter(GENESIS, txids, { note: `${index}` }))),
  );
  assert.deepEqual(errors, [...Array(8).fill([]), ["UNFINDABLE_OBJECT"]]);
});

Deno.test("RAM grows neither with the chain on hold nor with the chain that is stored", async () => {
  async function sizesAt(length) {
    await using node = await startNode();
    const { board } = node;
    const peer = node.greet();
    const size = () => countMembers(board.firmware, new Set([board.medium, board.observers]));
    const [first, ...rest] = chainOf(GENESIS, length);
    peer.give(...rest.toReversed());
    const onHold = size();
    peer.give(first);
    await node.advance(10_000);
    assert.equal(node.facts().height, length);
    return [onHold, size()];
  }
  assert.deepEqual(await sizesAt(200), await sizesAt(20));
});

function countMembers(value, seen) {
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value) || seen.has(value)) return 1;
  seen.add(value);
  const members = Symbol.iterator in value ? [...value] : Object.values(value);
  return members.reduce((sum, member) => sum + countMembers(member, seen), 1);
}
