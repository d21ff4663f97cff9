/** The outputs that the card knows it owns, and those that it has lately spent. */

import { equalBytes } from "../../firmware/codec/bytes.ts";
import { sum } from "../../firmware/codec/decimal.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { doubleSha256, parseTransaction } from "../../firmware/coins/bitcoin-transaction.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { scriptOf } from "./address.ts";
import { MAX_SATOSHIS } from "./amount.ts";
import { type BlockOf, emptyBlock, GET_SOURCES } from "./blocks.ts";
import { IDENTITY, type Outpoint, type Source, SOURCES, SPENT } from "./memory.ts";
import { type Answer, ErrorCode, MAX_SOURCES, Rejection } from "./protocol.ts";

const VERSION_1 = Uint8Array.of(1, 0, 0, 0);
const SPENT_REMEMBERED = 10;

export function startsTransaction(bytes: Uint8Array): boolean {
  return equalBytes(VERSION_1, bytes.subarray(0, VERSION_1.length));
}

export function valueOf(sources: readonly Source[]): number {
  return sum(sources.map(({ value }) => value));
}

export function balanceOf(sources: readonly Source[]): number {
  return valueOf(sources.filter(({ verified }) => verified));
}

/** People know a transaction by its hash reversed. */
export function transactionId(hash: string): string {
  return Uint8Array.fromHex(hash).reverse().toHex();
}

export function withTransactionId({ hash, ...rest }: Outpoint): object {
  return { txid: transactionId(hash), ...rest };
}

/** Takes the card's outputs of a transaction as unverified sources: all that are new, or none. */
export function addSources(storage: Storage, transaction: Uint8Array): Rejection | undefined {
  const found = sourcesIn(storage, transaction);
  if (found instanceof Rejection) return found;
  const held = SOURCES.require(storage);
  const known = [...held, ...SPENT.require(storage)];
  const fresh = found.filter((source) => !isAmong(known, source));
  if (fresh.length === 0) {
    return new Rejection(ErrorCode.alreadyKnown, "the card already knows or has spent that source");
  }
  const all = [...held, ...fresh];
  if (all.length > MAX_SOURCES) {
    return new Rejection(ErrorCode.noSpace, `the card holds at most ${MAX_SOURCES} sources`);
  }
  if (valueOf(all) > MAX_SATOSHIS) {
    return new Rejection(ErrorCode.invalidAmount, "the card would hold over 21 million bitcoins");
  }
  SOURCES.write(storage, all.sort((first, second) => second.value - first.value));
  return undefined;
}

export function verifySources(storage: Storage, hash: string): void {
  const sources = SOURCES.require(storage)
    .map((source) => source.hash === hash ? { ...source, verified: true } : source);
  SOURCES.write(storage, sources);
}

export function dropUnverified(storage: Storage): void {
  const sources = SOURCES.require(storage);
  const verified = sources.filter((source) => source.verified);
  if (verified.length < sources.length) SOURCES.write(storage, verified);
}

/** No input of the latest payment is forgotten, however many it had. */
export function spend(storage: Storage, inputs: readonly Source[]): void {
  SOURCES.write(storage, SOURCES.require(storage).filter((source) => !isAmong(inputs, source)));
  const spent = [
    ...SPENT.require(storage),
    ...inputs.map(({ hash, output }) => ({ hash, output })),
  ];
  SPENT.write(storage, spent.slice(-Math.max(SPENT_REMEMBERED, inputs.length)));
}

export function getSource(
  storage: StorageReader,
  index: number,
): Answer<BlockOf<typeof GET_SOURCES>> {
  const sources = SOURCES.require(storage);
  if (index >= sources.length) {
    const reason = `there is no source ${index}; the card has ${sources.length}`;
    return index === 0 ? emptyBlock(GET_SOURCES) : new Rejection(ErrorCode.outOfBounds, reason);
  }
  const { hash, output, value, verified } = sources[index];
  const next = (index + 1) % sources.length;
  return { index: next, hash, output, value: BigInt(value), verified: Number(verified) };
}

function sourcesIn(storage: StorageReader, bytes: Uint8Array): Source[] | Rejection {
  if (bytes.length >= VERSION_1.length && !startsTransaction(bytes)) {
    return new Rejection(ErrorCode.wrongVersion, "the transaction's version is not 1");
  }
  const transaction = parseTransaction(bytes);
  if (transaction instanceof Malformed) {
    return new Rejection(ErrorCode.outOfBounds, transaction.reason);
  }
  const own = scriptOf(IDENTITY.require(storage).address);
  const hash = doubleSha256(bytes).toHex();
  const sources = transaction.outputs.flatMap(({ script, amount }, output) =>
    equalBytes(own, script) ? [{ hash, output, value: Number(amount), verified: false }] : []
  );
  if (sources.length > 0) return sources;
  return new Rejection(ErrorCode.unexpectedData, "no output pays the card's address");
}

function isAmong(outpoints: readonly Outpoint[], { hash, output }: Outpoint): boolean {
  return outpoints.some((other) => other.hash === hash && other.output === output);
}
