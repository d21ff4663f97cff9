import assert from "node:assert/strict";
import { MAX_GOSSIPED_CALLS } from "../../../devices/kerma/dialler.ts";
import { HELLO } from "../../../devices/kerma/messages.ts";
import { startNode } from "./support.ts";

const GOSSIP = Array.from({ length: 30 }, (_, index) => `node${index}.example:18018`);
const listOf = (peer) => peer.say({ type: "getpeers" }).at(-1).peers;

Deno.test("gossiped peers are kept and passed on, but never dialled unasked", async () => {
  await using node = await startNode({ address: "192.0.2.1:18018" });
  node.greet().say({ type: "peers", peers: GOSSIP });
  await node.advance(3_600_000);
  node.powerCycle();
  assert.deepEqual(listOf(node.greet()), ["192.0.2.1:18018", ...GOSSIP.slice(0, 29)]);
  await node.advance(3_600_000);
  assert.deepEqual(node.calls, []);
});

Deno.test("told to, it dials a few gossiped peers and forgets those that fail", async () => {
  await using node = await startNode({ "dial-gossiped": "true", address: GOSSIP[0] });
  const peer = node.greet();
  peer.say({ type: "peers", peers: GOSSIP });
  await node.advance(1000);
  const dialled = () => node.calls.map(({ address }) => address);
  assert.deepEqual(dialled(), GOSSIP.slice(1, 1 + MAX_GOSSIPED_CALLS));
  node.calls[0].refuse();
  node.calls[1].answer().say(HELLO, HELLO);
  assert.deepEqual(listOf(peer), [GOSSIP[0], ...GOSSIP.slice(3)]);
  await node.advance(1000);
  assert.deepEqual(dialled(), GOSSIP.slice(1, 3 + MAX_GOSSIPED_CALLS));
});

Deno.test("the user's peer is dialled until it answers, and later if it was faulty", async () => {
  await using node = await startNode({ peers: GOSSIP[0] });
  const { calls } = node;
  await node.advance(1000);
  calls[0].refuse();
  await node.advance(2000);
  const peer = calls[1].answer();
  peer.say(HELLO);
  assert.deepEqual(listOf(peer), [GOSSIP[0]]);
  peer.say(HELLO);
  assert.deepEqual(listOf(node.greet()), []);
  await node.advance(59_999);
  assert.equal(calls.length, 2);
  await node.advance(1);
  assert.equal(calls.length, 3);
  // This call rings without an answer.
  await node.advance(21_000);
  assert.deepEqual(calls.map(({ address }) => address), Array(4).fill(GOSSIP[0]));
});
