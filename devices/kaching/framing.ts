/**
 * Nothing marks the last chunk of a transaction or of the signatures, so the receiver finds the end
 * by following the counts. Each function takes the first `length` bytes and gives the least that the
 * whole can measure, which is exact once it is not above `length`. None allocates.
 */

import { FIRST_MARKER } from "../../firmware/coins/bitcoin-transaction.ts";

const WORD_BYTES = 4;
const OUTPOINT_BYTES = 36;
const AMOUNT_BYTES = 8;

export function measureTransaction(bytes: Uint8Array, length: number): number {
  const outputs = endOfList(bytes, length, WORD_BYTES, OUTPOINT_BYTES, WORD_BYTES);
  return endOfList(bytes, length, outputs, AMOUNT_BYTES, 0) + WORD_BYTES;
}

/** Of one input number and its scriptSig. */
export function measureSignature(bytes: Uint8Array, length: number): number {
  return endOfScript(bytes, length, endOfCount(bytes, length, 0));
}

/** Each item is a script with so many bytes `before` and `after` it. */
function endOfList(
  bytes: Uint8Array,
  length: number,
  start: number,
  before: number,
  after: number,
): number {
  let left = readCount(bytes, length, start);
  let end = endOfCount(bytes, length, start);
  for (; left > 0 && end < length; left--) end = endOfScript(bytes, length, end + before) + after;
  return end + left * (before + 1 + after);
}

function endOfScript(bytes: Uint8Array, length: number, start: number): number {
  return endOfCount(bytes, length, start) + readCount(bytes, length, start);
}

function endOfCount(bytes: Uint8Array, length: number, start: number): number {
  if (start >= length || bytes[start] < FIRST_MARKER) return start + 1;
  return start + 1 + (2 << bytes[start] - FIRST_MARKER);
}

/** Bytes that have not come yet count as zeros. */
function readCount(bytes: Uint8Array, length: number, start: number): number {
  if (start >= length) return 0;
  if (bytes[start] < FIRST_MARKER) return bytes[start];
  let count = 0;
  for (let at = Math.min(endOfCount(bytes, length, start), length) - 1; at > start; at--) {
    count = count * 256 + bytes[at];
  }
  return count;
}
