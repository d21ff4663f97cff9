/** Reads a transaction, with or without the witnesses of BIP 144. */

import { concatenate, viewOf } from "../../../firmware/codec/bytes.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import type { Network } from "../../../firmware/coins/bitcoin-address.ts";
import {
  doubleSha256,
  type Input,
  type Output,
  type Transaction,
} from "../../../firmware/coins/bitcoin-transaction.ts";
import type { Check } from "../format.ts";
import { formatHash, formatTime, type Reader } from "./reader.ts";
import { describeLock, disassemble } from "./script.ts";

export interface ReadTransaction extends Transaction {
  /** A stack for each input, or none at all. */
  readonly witnesses: Uint8Array[][];
  readonly id: Uint8Array;
  readonly witnessId: Uint8Array;
  readonly weight: number;
}

const SMALLEST_INPUT = 41;
const SMALLEST_OUTPUT = 9;
export const SMALLEST_TRANSACTION = 10;
export const WITNESS_DISCOUNT = 4;
const COINBASE_OUTPOINT = `${"00".repeat(32)}ffffffff`;
const COINBASE_SCRIPT_BYTES = { least: 2, most: 100 };
const SATOSHIS_A_COIN = 100_000_000n;
export const MAX_SATOSHIS = 21_000_000n * SATOSHIS_A_COIN;
/** A lock time below this is a block height. */
const FIRST_LOCK_TIMESTAMP = 500_000_000;

/** Scripts are explained only if there is a `network`, since that takes most of the time. */
export function readTransaction(reader: Reader, network?: Network): ReadTransaction {
  const start = reader.offset;
  const version = reader.uint32("version");
  const hasWitnesses = reader.peek() === 0 && reader.peek(1) === 1;
  if (hasWitnesses) reader.hex("marker and flag", 2, "SegWit");
  const bodyStart = reader.offset;
  const inputs = reader.list("input", SMALLEST_INPUT, () => readInput(reader, network));
  const outputs = reader.list("output", SMALLEST_OUTPUT, () => readOutput(reader, network));
  const body = reader.since(bodyStart);
  const witnesses = hasWitnesses ? readWitnesses(reader, inputs.length) : [];
  const lockTime = reader.uint32("lock time", explainLockTime);

  const whole = reader.since(start);
  const bare = hasWitnesses ? concatenate([whole.subarray(0, 4), body, whole.subarray(-4)]) : whole;
  const id = doubleSha256(bare);
  const witnessId = hasWitnesses ? doubleSha256(whole) : id;
  const weight = (WITNESS_DISCOUNT - 1) * bare.length + whole.length;
  reader.fields.push({ name: "txid", value: formatHash(id) });
  if (hasWitnesses) reader.fields.push({ name: "wtxid", value: formatHash(witnessId) });
  const meaning = `${Math.ceil(weight / WITNESS_DISCOUNT)} virtual bytes`;
  reader.fields.push({ name: "weight", value: weight, meaning });
  return { version, inputs, outputs, lockTime, witnesses, id, witnessId, weight };
}

export function isCoinbase({ inputs }: Transaction): boolean {
  return inputs.length === 1 && inputs[0].outpoint.toHex() === COINBASE_OUTPOINT;
}

export function totalOf(outputs: readonly Output[]): bigint {
  return outputs.reduce((sum, { amount }) => sum + amount, 0n);
}

export function formatAmount(satoshis: bigint): string {
  const fraction = `${satoshis % SATOSHIS_A_COIN}`.padStart(8, "0");
  return `${satoshis / SATOSHIS_A_COIN}.${fraction} BTC`;
}

/** The rules that need nothing but the transaction. */
export function checkForm(transaction: Transaction): Check {
  const detail = faultOf(transaction);
  return { name: "well formed", ok: detail === undefined, detail };
}

function faultOf(transaction: Transaction): string | undefined {
  const { inputs, outputs } = transaction;
  if (inputs.length === 0 || outputs.length === 0) return "it needs an input and an output";
  if (totalOf(outputs) > MAX_SATOSHIS) return "it pays more than 21 million coins";
  if (isCoinbase(transaction)) {
    const { least, most } = COINBASE_SCRIPT_BYTES;
    const { length } = inputs[0].script;
    if (length >= least && length <= most) return undefined;
    return `a coinbase script has ${least} to ${most} bytes, not ${length}`;
  }
  const outpoints = new Set(inputs.map(({ outpoint }) => outpoint.toHex()));
  if (outpoints.has(COINBASE_OUTPOINT)) return "a coinbase input must be the only one";
  return outpoints.size < inputs.length ? "it spends one output twice" : undefined;
}

function readInput(reader: Reader, network?: Network): Input {
  const start = reader.offset;
  reader.hash("spent txid");
  reader.uint32("spent index");
  const outpoint = reader.since(start);
  const explain = outpoint.toHex() === COINBASE_OUTPOINT ? explainCoinbase : disassemble;
  const script = readScript(reader, network && explain);
  return { outpoint, script, sequence: reader.uint32("sequence") };
}

function readOutput(reader: Reader, network?: Network): Output {
  const { offset } = reader;
  const amount = viewOf(reader.take("amount", 8)).getBigUint64(0, true);
  const value = Number.isSafeInteger(Number(amount)) ? Number(amount) : `${amount}`;
  reader.note("amount", offset, { value, meaning: formatAmount(amount) });
  const script = readScript(reader, network && disassemble);
  if (network) reader.fields.push(...describeLock(script, network));
  return { amount, script };
}

function readScript(reader: Reader, explain?: (script: Uint8Array) => string): Uint8Array {
  const script = reader.take("script", reader.count("script length", 1));
  const content = explain ? { value: script.toHex(), meaning: explain(script) } : {};
  reader.note("script", reader.offset - script.length, content);
  return script;
}

function readWitnesses(reader: Reader, inputCount: number): Uint8Array[][] {
  const { offset } = reader;
  const readItem = (_: unknown, index: number): Uint8Array =>
    reader.hex(`item ${index}`, reader.count("item length", 1));
  const readStack = (): Uint8Array[] =>
    Array.from({ length: reader.admit(reader.count("item count", 1), "witness items") }, readItem);
  const witnesses = Array.from(
    { length: inputCount },
    (_, index) => reader.group(`witness ${index}`, readStack),
  );
  if (witnesses.some((stack) => stack.length > 0)) return witnesses;
  return reader.fail("the SegWit flag is set, but every witness is empty", offset);
}

/** A coinbase script is never run, and miners leave text in it. */
function explainCoinbase(script: Uint8Array): string {
  return ["coinbase", ...decodeLatin1(script).match(/[ -~]{8,}/g) ?? []].join(": ");
}

function explainLockTime(value: number): string | undefined {
  if (value === 0) return undefined;
  return `after ${value < FIRST_LOCK_TIMESTAMP ? `block ${value}` : formatTime(value)}`;
}
