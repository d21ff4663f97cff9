import { BLOCK_REWARD, idOf } from "../../../devices/kerma/objects.ts";
import { tipOf } from "../../../devices/kerma/chain.ts";
import { openImage } from "../../../host-tools/runtime/target.ts";
import * as support from "../../devices/kerma/support.ts";
import { scratch, solderlessJson } from "../../support/cli.ts";
import { inTurns, millisecondsOf, ratioOf } from "../measure.ts";

const { block, GENESIS, idsIn, reward, spend, startNode, TARGET } = support;
const BLOCKS = 200;
const ROUNDS = 3;

export default async function* () {
  const { objects, tips } = mineChain(10 * BLOCKS);
  const [small, large] = await inTurns(
    [BLOCKS, 10 * BLOCKS].map((height) => () => sync(objects, tips[height])),
    ROUNDS,
  );
  yield {
    title: `syncing ${10 * BLOCKS} / ${BLOCKS} blocks`,
    atMost: 12,
    ...ratioOf(large, small, "ms"),
  };
}

/** Every block but the first has a coinbase and a payment, a quarter of them from far back. */
function mineChain(length) {
  const objects = new Map();
  const tips = [idOf(GENESIS)];
  const coins = [];
  for (let height = 1, parent = GENESIS; height <= length; height++) {
    const source = height % 4 === 0 ? coins.shift() : coins.pop();
    const payments = source ? [spend(source, BLOCK_REWARD)] : [];
    const transactions = [reward(height), ...payments];
    coins.push(...transactions.toReversed());
    parent = block(parent, transactions);
    for (const object of [parent, ...transactions]) objects.set(idOf(object), object);
    tips.push(idOf(parent));
  }
  return { objects, tips };
}

/** A new image learns of the tip, and fetches all the rest. */
async function sync(objects, blockid) {
  using folder = scratch();
  await solderlessJson("create", "kerma", folder.file("node.img"), "--set", `target=${TARGET}`);
  using target = await openImage(folder.file("node.img"));
  await using node = await startNode({}, { medium: target.medium });
  const peer = node.greet();
  const time = await millisecondsOf(async () => {
    let wanted = idsIn(peer.say({ type: "chaintip", blockid }), "getobject");
    while (wanted.length > 0) {
      wanted = idsIn(peer.give(...wanted.map((id) => objects.get(id))), "getobject");
    }
    await node.advance(3_600_000);
  });
  if (tipOf(node.board.storage).id !== blockid) throw new Error("the node did not reach the tip");
  return time;
}
