/** Bitcoin's Merkle trees, in which the odd one out of a row is paired with itself. */

import { concatenate } from "../../../firmware/codec/bytes.ts";
import { doubleSha256 } from "../../../firmware/coins/bitcoin-transaction.ts";

export function merkleRoot(leaves: readonly Uint8Array[]): Uint8Array {
  return leaves.length > 1 ? merkleRoot(rowAbove(leaves)) : leaves[0];
}

/** The siblings on the way from a leaf up to the root. */
export function merkleBranch(row: readonly Uint8Array[], position: number): Uint8Array[] {
  if (row.length === 1) return [];
  return [row[position ^ 1] ?? row[position], ...merkleBranch(rowAbove(row), position >> 1)];
}

export function rootOfBranch(
  leaf: Uint8Array,
  position: number,
  branch: readonly Uint8Array[],
): Uint8Array {
  return branch.reduce(
    (node, sibling, level) => position >> level & 1 ? join(sibling, node) : join(node, sibling),
    leaf,
  );
}

function rowAbove(row: readonly Uint8Array[]): Uint8Array[] {
  return Array.from(
    { length: Math.ceil(row.length / 2) },
    (_, index) => join(row[2 * index], row[2 * index + 1] ?? row[2 * index]),
  );
}

function join(left: Uint8Array, right: Uint8Array): Uint8Array {
  return doubleSha256(concatenate([left, right]));
}
