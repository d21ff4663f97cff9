/** Blocks and transactions: their types, their syntax, and what is hashed and signed. */

import { blake2s } from "@noble/hashes/blake2.js";
import { isObject, listOf, optional, type Shape, textIn } from "../../firmware/codec/shape.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { matching } from "../../firmware/fields.ts";
import { canonicalJson } from "./json.ts";
import { counted, exactly, HASH, LABEL, NATURAL, typed } from "./shapes.ts";

/** In picaker, of which 10^12 make a ker. */
export const BLOCK_REWARD = 50n * 10n ** 12n;

export type Integer = number | bigint;

export interface Outpoint {
  readonly txid: string;
  readonly index: Integer;
}

export interface Output {
  readonly pubkey: string;
  readonly value: Integer;
}

export interface Payment {
  readonly type: "transaction";
  readonly inputs: readonly { readonly outpoint: Outpoint; readonly sig: string }[];
  readonly outputs: readonly Output[];
}

export interface Coinbase {
  readonly type: "transaction";
  readonly height: Integer;
  readonly outputs: readonly Output[];
}

export interface Block {
  readonly type: "block";
  readonly T: string;
  readonly created: Integer;
  readonly nonce: string;
  readonly previd: string | null;
  readonly txids: readonly string[];
  readonly miner?: string;
  readonly note?: string;
}

export type Transaction = Payment | Coinbase;
export type KermaObject = Block | Transaction;

const OUTPUT = exactly({ pubkey: HASH, value: NATURAL });
const INPUT = exactly({
  outpoint: exactly({ txid: HASH, index: NATURAL }),
  sig: textIn(matching(/^[0-9a-f]{128}$/, "128 lower-case hex digits")),
});
const PAYMENT = typed("transaction", {
  inputs: counted("at least one entry", 1, Infinity, INPUT),
  outputs: listOf(OUTPUT),
});
const COINBASE = typed("transaction", {
  height: NATURAL,
  outputs: counted("one entry in a coinbase", 1, 1, OUTPUT),
});

export const BLOCK: Shape = typed("block", {
  T: HASH,
  created: NATURAL,
  nonce: HASH,
  previd: (value, path) => value === null ? undefined : HASH(value, path),
  txids: listOf(HASH),
  miner: optional(textIn(LABEL)),
  note: optional(textIn(LABEL)),
});

export const OBJECT: Shape = (value, path) => {
  if (!isObject(value)) return `${path} must be an object`;
  if (value.type === "block") return BLOCK(value, path);
  if (value.type !== "transaction") return `${path}.type must be "block" or "transaction"`;
  return ("height" in value ? COINBASE : PAYMENT)(value, path);
};

export function idOf(object: unknown): string {
  return blake2s(encodeUtf8(canonicalJson(object))).toHex();
}

/** Both are lower-case hex of one length, so they compare as text. */
export function meetsTarget(id: string, target: string): boolean {
  return id < target;
}

/** What each input of a payment signs. */
export function signedBytes(
  outpoints: readonly Outpoint[],
  outputs: readonly Output[],
): Uint8Array {
  const inputs = outpoints.map((outpoint) => ({ outpoint, sig: null }));
  return encodeUtf8(canonicalJson({ type: "transaction", inputs, outputs }));
}

export function outpointsOf(transaction: Transaction): Outpoint[] {
  return "inputs" in transaction ? transaction.inputs.map(({ outpoint }) => outpoint) : [];
}

export function nameOf({ txid, index }: Outpoint): string {
  return `${txid}:${index}`;
}

export function outpointNamed(name: string): Outpoint {
  const [txid, index] = name.split(":");
  return { txid, index: Number(index) };
}

/** The objects that must be valid before this one can be judged. */
export function dependenciesOf(object: KermaObject): Set<string> {
  if (object.type === "transaction") return new Set(outpointsOf(object).map(({ txid }) => txid));
  return new Set(object.previd === null ? object.txids : [object.previd, ...object.txids]);
}

export function totalOf(outputs: readonly { readonly value: Integer | string }[]): bigint {
  return outputs.reduce((sum, { value }) => sum + BigInt(value), 0n);
}
