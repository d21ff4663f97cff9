/** A whole block, and the rules that need nothing but the block. */

import { concatenate } from "../../../firmware/codec/bytes.ts";
import type { Network } from "../../../firmware/coins/bitcoin-address.ts";
import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";
import { type Check, checkEqual } from "../format.ts";
import { checkWork, type Header, readHeader } from "./header.ts";
import { merkleRoot } from "./merkle.ts";
import { formatHash, HASH_BYTES, type Reader } from "./reader.ts";
import {
  checkForm,
  isCoinbase,
  type ReadTransaction,
  readTransaction,
  SMALLEST_TRANSACTION,
  WITNESS_DISCOUNT,
} from "./transaction.ts";

export interface Block {
  readonly header: Header;
  readonly transactions: ReadTransaction[];
  readonly weight: number;
}

const MAX_WEIGHT = 4_000_000;
/** An output of the coinbase, as BIP 141 lays it out. */
const WITNESS_COMMITMENT = /^6a24aa21a9ed(.{64})/;

/** Without a `network` to write addresses for, the transactions are read but not shown. */
export function readBlock(reader: Reader, network?: Network): Block {
  const start = reader.offset;
  const header = reader.group("header", () => readHeader(reader));
  const countOffset = reader.offset;
  const length = reader.count("transaction count", SMALLEST_TRANSACTION);
  if (length === 0) reader.fail("a block needs a transaction", countOffset);
  let weight = WITNESS_DISCOUNT * (reader.offset - start);
  const transactions = Array.from({ length }, (_, index) => {
    const read = reader.group(`transaction ${index}`, () => readTransaction(reader, network));
    if (!network) reader.fields.pop();
    weight += read.weight;
    return read;
  });
  reader.expectEnd("the block");
  reader.fields.push({ name: "weight", value: weight });
  return { header, transactions, weight };
}

export function checkBlock(block: Block): Check[] {
  const { header, transactions } = block;
  const root = merkleRoot(transactions.map(({ id }) => id));
  const detail = faultOf(block);
  return [
    checkWork(header),
    checkEqual("Merkle root", formatHash(header.merkleRoot), formatHash(root)),
    ...transactions.some(({ witnesses }) => witnesses.length > 0) ? [checkWitnesses(block)] : [],
    { name: "well formed", ok: detail === undefined, detail },
  ];
}

function faultOf({ transactions, weight }: Block): string | undefined {
  if (weight > MAX_WEIGHT) return `its weight is over ${MAX_WEIGHT}`;
  // Repeating the last transactions can leave the Merkle root as it was.
  const ids = new Set(transactions.map(({ id }) => id.toHex()));
  if (ids.size < transactions.length) return "it holds one transaction twice";
  if (transactions.findLastIndex(isCoinbase) !== 0) {
    return "the first transaction, and no other, must be a coinbase";
  }
  const index = transactions.findIndex((transaction) => !checkForm(transaction).ok);
  return index < 0 ? undefined : `transaction ${index}: ${checkForm(transactions[index]).detail}`;
}

function checkWitnesses({ transactions: [coinbase, ...others] }: Block): Check {
  const name = "witness commitment";
  const commitment = coinbase.outputs
    .map(({ script }) => WITNESS_COMMITMENT.exec(script.toHex())?.[1]).findLast(Boolean);
  const [reserved, ...extra] = coinbase.witnesses[0] ?? [];
  if (!commitment) return { name, ok: false, detail: "the coinbase has none" };
  if (reserved?.length !== HASH_BYTES || extra.length > 0) {
    return { name, ok: false, detail: "the coinbase's witness must be one item of 32 bytes" };
  }
  const root = merkleRoot([new Uint8Array(HASH_BYTES), ...others.map((each) => each.witnessId)]);
  return checkEqual(name, commitment, doubleSha256(concatenate([root, reserved])).toHex());
}
