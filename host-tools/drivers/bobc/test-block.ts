import { HEADER_BYTES } from "../../../devices/bobc/blocks.ts";
import { MERKLE_ROOT_OFFSET, zeroBitsOf } from "../../../devices/bobc/proof.ts";
import { concatenate, viewOf } from "../../../firmware/codec/bytes.ts";
import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";

/** About a minute of hashing. */
export const MAX_MINED_BITS = 24;
const NONCE_OFFSET = HEADER_BYTES - 4;

/** What shows that a transaction is in a block. */
export interface Inclusion {
  readonly header: Uint8Array;
  /** The siblings, from the transaction up. */
  readonly branch: readonly Uint8Array[];
  /** The transaction's place in the block, from 0. */
  readonly position: number;
}

/** Mines a header that belongs to no chain, for a block with the transaction second of four. */
export function mineTestBlock(transaction: Uint8Array, zeroBits: number): Inclusion {
  const [left, right] = [0, 1].map((filler) => doubleSha256(Uint8Array.of(filler)));
  const parent = doubleSha256(concatenate([left, doubleSha256(transaction)]));
  const header = new Uint8Array(HEADER_BYTES);
  const view = viewOf(header);
  view.setUint32(0, 1, true);
  header.set(doubleSha256(concatenate([parent, right])), MERKLE_ROOT_OFFSET);
  for (let nonce = 1; zeroBitsOf(header) < zeroBits; nonce++) {
    view.setUint32(NONCE_OFFSET, nonce, true);
  }
  return { header, branch: [left, right], position: 1 };
}
