/** A block, from "Manual verification of Brabocoin hashes and signatures". */

import { fromBigInt, toBigInt } from "../../../firmware/codec/bytes.ts";
import { type Check, checkEqual, type Format } from "../format.ts";
import { doubleHash, merkleRoot } from "./crypto.ts";
import { Message } from "./message.ts";
import {
  checkTransaction,
  isCoinbase,
  ownersOf,
  readTransaction,
  type Transaction,
} from "./transaction.ts";

/** The network's id, and the start of the previous block's hash. */
const MARKS = /^08..12220a20/;
const MARK_BYTES = 6;

interface Header {
  readonly hash: Uint8Array;
  readonly root: Uint8Array;
  readonly target: Uint8Array;
  readonly height: bigint;
}

export const format: Format = {
  recognises: (input) => MARKS.test(input.peek(MARK_BYTES).toHex()),
  decode: (input, options) =>
    Message.read(input.bytes(), (message) => {
      const header = message.cursor.group("header", () => readHeader(message));
      const transactions = message.repeated(7, "transaction", readTransaction);
      if (header.height > 0n && transactions.length === 0) {
        message.cursor.fail("the block needs a transaction after its header");
      }
      const owners = ownersOf(transactions, options);
      const ofTransactions = transactions.flatMap((transaction, index) =>
        checkTransaction(transaction, owners[index])
          .map((check) => ({ ...check, name: `transaction ${index} ${check.name}` }))
      );
      const checks = [...checkBlock(header, transactions), ...ofTransactions];
      return { fields: message.cursor.fields, checks };
    }),
};

function readHeader(message: Message): Header {
  const network = message.integer(1, "network", 32);
  const previous = message.hash(2, "previous block");
  const root = message.hash(3, "Merkle root");
  const target = message.hash(4, "target");
  const nonce = message.bytes(5, "nonce");
  // Even a nonce of zero takes a byte, so one that is missing was cut off.
  if (nonce.length === 0) message.cursor.fail("the nonce is missing");
  const height = message.integer(6, "height", 32);
  // The hash is of the values, not of their encoding, and takes the height before the nonce.
  const hash = doubleHash(fourBytes(network), previous, root, target, fourBytes(height), nonce);
  message.derive("hash", hash.toHex());
  return { hash, root, target, height };
}

function checkBlock(header: Header, transactions: readonly Transaction[]): Check[] {
  const root = merkleRoot(transactions.map(({ hash }) => hash));
  return [
    checkWork(header),
    checkEqual("Merkle root", header.root.toHex(), root.toHex()),
    ...transactions.length > 0 ? [checkCoinbase(header, transactions)] : [],
  ];
}

function checkWork({ hash, target, height }: Header): Check {
  const name = "proof of work";
  if (height === 0n && target.length === 0) {
    return { name, ok: null, detail: "a genesis block has no target" };
  }
  if (toBigInt(hash) <= toBigInt(target)) return { name, ok: true };
  return { name, ok: false, detail: "the hash is above the target" };
}

function checkCoinbase({ height }: Header, transactions: readonly Transaction[]): Check {
  if (transactions.findLastIndex(isCoinbase) !== 0) {
    return {
      name: "coinbase",
      ok: false,
      detail: "it must be the first transaction, and no other",
    };
  }
  return checkEqual("coinbase height", `${transactions[0].inputs[0].index}`, `${height}`);
}

function fourBytes(value: bigint): Uint8Array {
  return fromBigInt(BigInt.asUintN(32, value), 4);
}
