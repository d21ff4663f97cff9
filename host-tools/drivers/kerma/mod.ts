import { canonicalJson, MAX_DIGITS, parseExactJson } from "../../../devices/kerma/json.ts";
import { type Block, totalOf } from "../../../devices/kerma/objects.ts";
import { HEX_32 } from "../../../devices/kerma/shapes.ts";
import { isObject } from "../../../firmware/codec/shape.ts";
import { type Format, hexBytes, integer } from "../../../firmware/fields.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { publicKeyOf, TEST_KEY } from "./build.ts";
import { KermaClient } from "./client.ts";
import { coinsOf, heightOf } from "./explorer.ts";
import * as wallet from "./wallet.ts";

const MAX_BLOCKS = 1_000_000;

const ID: Format<string> = {
  expects: "64 hex digits",
  parse: (text) => HEX_32.parse(text.toLowerCase()),
};

const PICAKER: Format<bigint> = {
  expects: "a whole number of picaker",
  parse: (text) => /^\d+$/.test(text) && text.length <= MAX_DIGITS ? BigInt(text) : undefined,
};

const OBJECTS: Format<unknown[]> = {
  expects: "a JSON object, or a list of them",
  parse(text) {
    const objects = [parseExactJson(text)].flat();
    return objects.every(isObject) ? objects : undefined;
  },
};

const KEY = {
  summary: "an Ed25519 private key; the default is a test key that everybody has",
  format: hexBytes(32),
  default: TEST_KEY.toHex(),
  secret: true,
} as const;

const status = defineOperation({
  summary: "show the node's tip, mempool and peers",
  parameters: {},
  async run(session) {
    const client = await KermaClient.connect(session);
    const tip = await client.tip();
    const block = await client.get<Block>(tip);
    return {
      agent: client.agent,
      tip,
      height: await heightOf(client, block),
      target: block.T,
      mempool: await client.mempool(),
      peers: await client.peers(),
    };
  },
});

const get = defineOperation({
  summary: "fetch a block or a transaction, as canonical JSON",
  parameters: { id: { summary: "the object's id", format: ID } },
  async run(session, { id }) {
    const client = await KermaClient.connect(session);
    return { id, canonical: canonicalJson(await client.get(id)) };
  },
  render: ({ canonical }) => canonical,
});

const submit = defineOperation({
  summary: "send blocks and transactions, and wait for the node's verdict on each",
  parameters: { object: { summary: "what to send, dependencies first", format: OBJECTS } },
  async run(session, values) {
    const client = await KermaClient.connect(session);
    const accepted: string[] = [];
    for (const object of values.object) accepted.push(await client.submit(object));
    return { accepted };
  },
});

const mine = defineOperation({
  summary: "mine on a private network, confirming the mempool",
  parameters: {
    blocks: { summary: "how many", format: integer(1, MAX_BLOCKS), default: "1" },
    key: KEY,
  },
  async run(session, { blocks, key }) {
    const client = await KermaClient.connect(session);
    return await wallet.mine(session, client, publicKeyOf(key), blocks);
  },
});

const pay = defineOperation({
  summary: "sign a payment and send it to the node",
  parameters: {
    to: { summary: "the public key to pay", format: ID },
    amount: { summary: "in picaker", format: PICAKER },
    fee: { summary: "in picaker", format: PICAKER, default: "0" },
    key: KEY,
  },
  async run(session, { to, amount, fee, key }) {
    const client = await KermaClient.connect(session);
    return { txid: await wallet.pay(client, key, { pubkey: to, value: amount }, fee) };
  },
});

const balance = defineOperation({
  summary: "add up what a key can spend, counting the mempool",
  parameters: {
    of: { summary: "a public key, in place of key", format: ID, optional: true },
    key: KEY,
  },
  async run(session, values) {
    const pubkey = values.of ?? publicKeyOf(values.key);
    const coins = await coinsOf(await KermaClient.connect(session), pubkey);
    return { pubkey, picaker: String(totalOf(coins)), outputs: coins.length };
  },
});

export const driver: Driver = {
  operations: { status, get, submit, mine, pay, balance },
  loadExercise: () => import("./exercise.ts"),
};
