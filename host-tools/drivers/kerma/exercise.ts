import { tipOf } from "../../../devices/kerma/chain.ts";
import { BATCH_SIZE } from "../../../devices/kerma/intake.ts";
import { MAX_MESSAGE_BYTES } from "../../../devices/kerma/messages.ts";
import { type Block, idOf } from "../../../devices/kerma/objects.ts";
import { HANDSHAKE_MILLISECONDS } from "../../../devices/kerma/peer.ts";
import { FETCH_MILLISECONDS } from "../../../devices/kerma/requests.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { audit } from "./audit.ts";
import { blockAfter, publicKeyOf, TEST_KEY } from "./build.ts";
import { KermaClient } from "./client.ts";
import { mine, pay } from "./wallet.ts";

const PUBLIC_KEY = publicKeyOf(TEST_KEY);
const UNKNOWN_ID = "0".repeat(64);

export const exercise: Exercise = {
  // So easy that most blocks still meet it after the fuzzer has been at them.
  settings: { target: "f" },
  tour,
  detours: [sendLongChains, sendTooMuch, sayNothing],
  ping: async (session) => void await (await KermaClient.connect(session)).tip(),
  counters: (storage) => ({ height: tipOf(storage).height }),
  audit,
};

async function tour(session: Session): Promise<void> {
  const client = await KermaClient.connect(session);
  await client.send({ type: "peers", peers: ["node.example:18018", "192.0.2.1:18018"] });
  await client.peers();
  const fork = await client.get<Block>((await mine(session, client, PUBLIC_KEY, 1)).tip);
  await pay(client, TEST_KEY, { pubkey: PUBLIC_KEY, value: 1000 }, 10n);
  await mine(session, client, PUBLIC_KEY, 1);

  const rival = chainAfter(fork, 2);
  await client.send({ type: "chaintip", blockid: idOf(rival[0]) });
  for (const object of rival) await client.send({ type: "object", object });
  await client.send({ type: "mempool", txids: await client.mempool() });
  await client.send({ type: "ihaveobject", objectid: UNKNOWN_ID });
  await client.send({ type: "error", name: "UNFINDABLE_OBJECT", msg: "never mind" });
  await client.send({ type: "object", object: blockAfter(fork, [UNKNOWN_ID]) });
  await client.idle(FETCH_MILLISECONDS);
}

/** Each is more than a batch, and the first is caught up with while something else is missing. */
async function sendLongChains(session: Session): Promise<void> {
  const client = await KermaClient.connect(session);
  const genesis = await client.get<Block>(await client.tip());
  const first = chainAfter(genesis, BATCH_SIZE + 2);
  const second = chainAfter(first[0], BATCH_SIZE + 2);
  for (const objects of [[blockAfter(genesis, [UNKNOWN_ID]), ...first], second]) {
    for (const object of objects) await client.send({ type: "object", object });
    await client.idle(FETCH_MILLISECONDS);
  }
}

async function sendTooMuch({ port }: Session): Promise<void> {
  await port.write(encodeUtf8(`${" ".repeat(MAX_MESSAGE_BYTES + 1)}\n`));
}

async function sayNothing(session: Session): Promise<void> {
  await session.port.write(encodeUtf8("{"));
  await session.simulation().advance(HANDSHAKE_MILLISECONDS);
}

/** Newest first, as a node fetches them. */
function chainAfter(parent: Block, length: number): Block[] {
  const blocks = [parent];
  while (blocks.length <= length) blocks.unshift(blockAfter(blocks[0], []));
  return blocks.slice(0, length);
}
