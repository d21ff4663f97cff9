/** The operations that give a card coins. */

import { sha256 } from "@noble/hashes/sha2.js";
import { HASH_BYTES, HEADER_BYTES } from "../../../devices/bobc/blocks.ts";
import { MAX_UPLOAD_BYTES } from "../../../devices/bobc/protocol.ts";
import { DIFFICULTY_FIELD, MAX_COIN } from "../../../devices/bobc/settings.ts";
import { balanceOf, transactionId } from "../../../devices/bobc/sources.ts";
import { mintTestCoins } from "../../../devices/bobc/test-coins.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";
import { hexBytes, integer, separatedBy } from "../../../firmware/fields.ts";
import { defineOperation } from "../driver.ts";
import { BobcClient } from "./client.ts";
import { load } from "./terminal.ts";
import { MAX_MINED_BITS, mineTestBlock } from "./test-block.ts";

const MAX_POSITION = 2 ** 31 - 1;

export const DIFFICULTY = {
  summary: "zero bits to mine the test block to",
  format: integer(0, MAX_MINED_BITS),
  default: DIFFICULTY_FIELD.default,
} as const;

export function idOf(transaction: Uint8Array): string {
  return transactionId(doubleSha256(transaction).toHex());
}

export const fund = defineOperation({
  summary: "make up a test coin, mine a block for it and prove it to the card",
  parameters: {
    amount: { summary: "satoshis", format: integer(1, MAX_COIN), default: "10000000" },
    difficulty: DIFFICULTY,
  },
  async run(session, { amount, difficulty }) {
    const card = new BobcClient(session.port);
    // The card refuses a coin that it has seen, so each needs an origin of its own.
    const origin = sha256(encodeUtf8(JSON.stringify([session.now(), await card.sources()])));
    const transaction = mintTestCoins(await card.address(), [amount], origin);
    await load(card, transaction, mineTestBlock(transaction, difficulty));
    const balance = balanceOf(await card.sources());
    return { txid: idOf(transaction), transaction: transaction.toHex(), balance };
  },
});

export const loadTransaction = defineOperation({
  summary: "give the card a transaction that pays it, with the proof that it is in a block",
  parameters: {
    transaction: { summary: "without witnesses", format: hexBytes(1, MAX_UPLOAD_BYTES) },
    header: { summary: "the block's header", format: hexBytes(HEADER_BYTES) },
    branch: {
      summary: "the Merkle branch from the transaction up, each hash reversed like a txid",
      format: separatedBy(",", hexBytes(HASH_BYTES)),
      default: "",
    },
    position: {
      summary: "the transaction's place in the block",
      format: integer(0, MAX_POSITION),
      default: "0",
    },
  },
  async run({ port }, { transaction, header, branch, position }) {
    const card = new BobcClient(port);
    const siblings = branch.map((hash) => hash.toReversed());
    await load(card, transaction, { header, branch: siblings, position });
    return { txid: idOf(transaction), balance: balanceOf(await card.sources()) };
  },
});
