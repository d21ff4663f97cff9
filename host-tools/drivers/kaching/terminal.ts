/** A terminal: it finishes the card's template, and takes it through to the commit. */

import { secp256k1 } from "@noble/curves/secp256k1.js";
import {
  describeOutpoint,
  hashOf,
  outpointOf,
  signInput,
  txidOf,
  unsignedInput,
  withSignatures,
} from "../../../devices/kaching/bitcoin-sv.ts";
import type { Request } from "../../../devices/kaching/protocol.ts";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { keyHashScript } from "../../../firmware/coins/bitcoin-address.ts";
import {
  doubleSha256,
  encodeTransaction,
  type Transaction,
} from "../../../firmware/coins/bitcoin-transaction.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import type { Session } from "../driver.ts";
import { KachingClient } from "./client.ts";

/** Anybody can work it out, so it is for test coins only. */
const TEST_KEY = doubleSha256(encodeUtf8("Solderless test terminal"));
const OP_FALSE = 0x00;
const OP_RETURN = 0x6a;

export interface TerminalCoin {
  readonly outpoint: Uint8Array;
  readonly amount: number;
}

export interface Order extends Request {
  readonly fee: number;
  /** The script that gets what is left after the fee, if not that of the terminal's key. */
  readonly to?: Uint8Array;
  readonly coin?: TerminalCoin;
  readonly key?: Uint8Array;
  readonly "meta-key": boolean;
  readonly "chunk-size": number;
}

export interface Receipt {
  readonly txid: string;
  readonly amount: number;
  readonly fee: number;
  readonly metaKey?: string;
  /** What a verifier needs to know of the terminal's own input. */
  readonly terminalCoin?: { outpoint: string; amount: number; script: string };
  readonly transaction: string;
}

export async function transact(session: Session, order: Order): Promise<Receipt> {
  const { amount, fee, key = TEST_KEY } = order;
  checkCoin(order);
  const card = await KachingClient.select(session.port);
  const template = await card.getTemplate(order);
  const metaKey = order["meta-key"] ? await card.getMetaKey() : undefined;
  const coin = order.coin ?? await makeUpCoin(card, shortfall(order));
  const written = finish(template, { ...order, coin }, key, metaKey);
  await card.writeTransaction(written, order["chunk-size"]);
  const signed = await collectSignatures(card, written, template.inputs.length);
  const hash = hashOf(signed);
  if (!equalBytes(await card.getHash(), hash)) {
    throw new Failure("the card's hash is not that of the transaction, which is not committed");
  }
  await card.commit();
  const script = scriptOf(key).toHex();
  return {
    txid: txidOf(hash),
    amount,
    fee,
    ...metaKey && { metaKey: metaKey.toHex() },
    ...coin && { terminalCoin: { ...coin, outpoint: describeOutpoint(coin.outpoint), script } },
    transaction: encodeTransaction(signed).toHex(),
  };
}

/** What the terminal must add for a satoshi to be left after the fee. */
function shortfall({ amount, fee }: Order): number {
  return fee + 1 - amount;
}

function checkCoin(order: Order): void {
  if (order.coin === undefined) return;
  if (order.key === undefined) throw new UsageError("a coin needs the key that spends it");
  if (order.coin.amount < shortfall(order)) {
    throw new UsageError(`the coin must hold at least ${shortfall(order)} satoshis`);
  }
}

/** Named after the meta-key, so that equal deposits differ and a seeded run still repeats. */
async function makeUpCoin(card: KachingClient, amount: number): Promise<TerminalCoin | undefined> {
  if (amount <= 0) return undefined;
  return { outpoint: outpointOf(doubleSha256(await card.getMetaKey()), 0), amount };
}

/** The terminal's parts go last, so the card's inputs keep their numbers. */
function finish(
  template: Transaction,
  { amount, fee, to, coin }: Order,
  key: Uint8Array,
  metaKey?: Uint8Array,
): Transaction {
  const proceeds = BigInt(amount + (coin?.amount ?? 0) - fee);
  const outputs = [...template.outputs, { amount: proceeds, script: to ?? scriptOf(key) }];
  if (metaKey) {
    const script = Uint8Array.of(OP_FALSE, OP_RETURN, metaKey.length, ...metaKey);
    outputs.push({ amount: 0n, script });
  }
  if (coin === undefined) return { ...template, outputs };
  const inputs = [...template.inputs, unsignedInput(coin.outpoint)];
  const unsigned = { ...template, inputs, outputs };
  return withSignatures(unsigned, [signInput(unsigned, inputs.length - 1, coin.amount, key)]);
}

async function collectSignatures(
  card: KachingClient,
  written: Transaction,
  count: number,
): Promise<Transaction> {
  const signatures = await card.getSignatures(count);
  const signed = new Set(signatures.map(({ input }) => input).filter((input) => input < count));
  if (signed.size < count) throw new Failure("the card did not sign each of its inputs");
  return withSignatures(written, signatures);
}

function scriptOf(key: Uint8Array): Uint8Array {
  return keyHashScript(secp256k1.getPublicKey(key));
}
