import assert from "node:assert/strict";
import { HELLO, MAX_MESSAGE_BYTES } from "../../../devices/kerma/messages.ts";
import { idOf } from "../../../devices/kerma/objects.ts";
import { errorsIn, GENESIS, NOWHERE, reward, startNode, TARGET } from "./support.ts";

const typesIn = (messages) => messages.map(({ type }) => type);

Deno.test("the node opens with hello and three questions, and reads split lines", async () => {
  await using node = await startNode();
  const peer = node.connect();
  assert.deepEqual(typesIn(peer.say()), ["hello", "getpeers", "getchaintip", "getmempool"]);
  const text =
    '\ufeff{"type": "hello", "version": "0.10.9", "agent": ""}\r\n{"type":"getchaintip"}\n';
  for (const character of text) peer.write(character);
  assert.deepEqual(peer.say(), [{ type: "chaintip", blockid: idOf(GENESIS) }]);
  await node.advance(3_600_000);
  assert.ok(peer.open);
});

Deno.test("hello comes first, once, and within 20 seconds", async () => {
  await using node = await startNode();
  const [early, twice, silent] = [node.connect(), node.greet(), node.connect()];
  assert.deepEqual(errorsIn(early.say({ type: "getpeers" })), ["INVALID_HANDSHAKE"]);
  assert.deepEqual(errorsIn(twice.say(HELLO)), ["INVALID_HANDSHAKE"]);
  await node.advance(19_999);
  assert.ok(silent.open);
  await node.advance(1);
  assert.deepEqual(errorsIn(silent.say()), ["INVALID_HANDSHAKE"]);
  assert.ok(!early.open && !twice.open && !silent.open);
});

Deno.test("a malformed message gets one INVALID_FORMAT, and ends the connection", async () => {
  await using node = await startNode();
  node.greet().give(reward(1));
  const badPeers = [
    ...["256.2.3.4:18018", "1.2.3.4.5:678", "1.2.3.4:2000000", "nodotindomain:1234"],
    ...["kermanode.net", ".ab:1", "ab.:1", "a.b:0", "01.2.3.4:1", `${"a".repeat(49)}.b:1`, 7],
  ];
  const messages = [
    ...[[], null, 1, {}, { type: "constructor" }, { type: ["getpeers"] }],
    ...["0.9.0", "0.10.10", "0.10.", 10].map((version) => ({ ...HELLO, version })),
    ...["\n", "é", "a".repeat(129), undefined].map((agent) => ({ ...HELLO, agent })),
    ...badPeers.map((address) => ({ type: "peers", peers: [address] })),
    { type: "peers", peers: Array(31).fill("a.b:1") },
    { type: "getpeers", extra: 1 },
    { type: "getobject", objectid: "A".repeat(64) },
    { type: "object", object: [] },
    { type: "error", name: "OOPS", msg: "" },
    { type: "mempool", txids: [idOf(GENESIS)] },
    { type: "chaintip", blockid: idOf(reward(1)) },
  ];
  const lines = [
    ...messages.map((message) => JSON.stringify(message)),
    ...["", "{", '{"type":"getpeers","__proto__":1}', "[".repeat(100_000)],
    '{"type":"getpeers"}'.padEnd(MAX_MESSAGE_BYTES + 1),
  ];
  for (const line of lines) {
    const peer = node.greet();
    peer.write(`${line}\n{"type":"getpeers"}\n`);
    const answers = peer.say();
    assert.deepEqual(answers.map(({ name }) => name), ["INVALID_FORMAT"], line.slice(0, 80));
    assert.ok(!peer.open);
  }
  const peer = node.greet();
  peer.write(`${'{"type":"getpeers"}'.padEnd(MAX_MESSAGE_BYTES)}\n`);
  assert.deepEqual(typesIn(peer.say()), ["peers"]);
});

Deno.test("objects are gossiped, fetched once and served", async () => {
  await using node = await startNode();
  const [first, second] = [node.greet(), node.greet()];
  const objectid = idOf(reward(1));
  const offer = { type: "ihaveobject", objectid };
  assert.deepEqual(errorsIn(first.say({ type: "getobject", objectid })), ["UNKNOWN_OBJECT"]);
  assert.deepEqual(first.say(offer), [{ type: "getobject", objectid }]);
  assert.deepEqual([first.give(reward(1)), second.say()], [[offer], [offer]]);
  assert.deepEqual([second.say(offer), second.give(reward(1))], [[], []]);
  assert.equal(idOf(second.say({ type: "getobject", objectid })[0].object), objectid);
});

Deno.test("a tip is fetched only if its id shows the work", async () => {
  await using node = await startNode();
  const peer = node.greet();
  const tip = (blockid) => peer.say({ type: "chaintip", blockid });
  assert.deepEqual(tip(NOWHERE), [{ type: "getobject", objectid: NOWHERE }]);
  assert.deepEqual(errorsIn(tip(TARGET)), ["INVALID_BLOCK_POW"]);
});
