import {
  type Block,
  BLOCK_REWARD,
  idOf,
  type Output,
  totalOf,
} from "../../../devices/kerma/objects.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Session } from "../driver.ts";
import { blockAfter, coinbase, payment, publicKeyOf } from "./build.ts";
import type { KermaClient } from "./client.ts";
import { type Coin, coinsOf, feesOf, heightOf } from "./explorer.ts";

export interface Mined {
  readonly tip: string;
  readonly height: number;
  readonly confirmed: number;
}

/** Extends the node's chain. The first block confirms its whole mempool. */
export async function mine(
  session: Session,
  client: KermaClient,
  pubkey: string,
  count: number,
): Promise<Mined> {
  let block = await client.get<Block>(await client.tip());
  let height = await heightOf(client, block);
  const pooled = await client.mempool();
  for (let index = 0; index < count; index++) {
    const txids = index === 0 ? pooled : [];
    const reward = coinbase(++height, pubkey, BLOCK_REWARD + await feesOf(client, txids));
    block = blockAfter(block, [idOf(reward), ...txids]);
    // Its parent may be from this very second, and a block must not be from the future.
    if (block.created > session.now() / SECOND) await client.idle(SECOND);
    await client.submit(reward);
    await client.submit(block);
  }
  return { tip: idOf(block), height, confirmed: pooled.length };
}

/** Gives the id of the payment. The change goes back to the key. */
export async function pay(
  client: KermaClient,
  key: Uint8Array,
  output: Output,
  fee: bigint,
): Promise<string> {
  const pubkey = publicKeyOf(key);
  const needed = BigInt(output.value) + fee;
  const coins = enoughFor(needed, await coinsOf(client, pubkey));
  const change = totalOf(coins) - needed;
  if (change < 0n || coins.length === 0) {
    throw new Failure(`the key has ${totalOf(coins)} picaker and needs ${needed}; mine some first`);
  }
  const outputs = change > 0n ? [output, { pubkey, value: change }] : [output];
  return await client.submit(payment(key, coins.map(({ outpoint }) => outpoint), outputs));
}

function enoughFor(needed: bigint, coins: readonly Coin[]): readonly Coin[] {
  let sum = 0n;
  const last = coins.findIndex(({ value }) => (sum += BigInt(value)) >= needed);
  return last < 0 ? coins : coins.slice(0, last + 1);
}
