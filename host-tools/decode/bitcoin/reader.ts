/** The data types of Bitcoin's serialisation. */

import { viewOf } from "../../../firmware/codec/bytes.ts";
import { countOfBytes, Cursor } from "../cursor.ts";
import { DecodeError, type Input } from "../format.ts";

/** No block, and so nothing in one, can be longer. */
export const MAX_BLOCK_BYTES = 4_000_000;
/** Of witness items, or of a script's operations. Each costs far more to show than its one byte. */
const MAX_PIECES = 1_000_000;
export const HASH_BYTES = 32;
/** For each marker of a long count: its width, and the least value that needs it. */
const LONG_COUNTS: Readonly<Record<number, { width: number; least: bigint }>> = {
  0xfd: { width: 2, least: 0xfdn },
  0xfe: { width: 4, least: 1n << 16n },
  0xff: { width: 8, least: 1n << 32n },
};

export class Reader extends Cursor {
  private pieces = 0;

  /** Counts `count` more pieces against the limit for the whole input. */
  admit(count: number, what: string): number {
    if ((this.pieces += count) > MAX_PIECES) this.fail(`there are over ${MAX_PIECES} ${what}`);
    return count;
  }

  uint32(name: string, explain?: (value: number) => string | undefined): number {
    const value = viewOf(this.take(name, 4)).getUint32(0, true);
    this.note(name, this.offset - 4, { value, meaning: explain?.(value) });
    return value;
  }

  hash(name: string): Uint8Array {
    const hash = this.take(name, HASH_BYTES);
    this.note(name, this.offset - HASH_BYTES, { value: formatHash(hash) });
    return hash;
  }

  /** Reads a count, and refuses it at once if that many of the smallest item cannot follow. */
  count(name: string, smallestItem: number): number {
    const { offset } = this;
    const [first] = this.take(name, 1);
    const long = LONG_COUNTS[first];
    const count = long ? littleEndian(this.take(name, long.width)) : first;
    if (long && count < long.least) this.fail(`${name} is not in its shortest form`, offset);
    if (Number(count) * smallestItem > this.remaining) {
      this.fail(`${name} is ${count}, with only ${countOfBytes(this.remaining)} left`, offset);
    }
    this.note(name, offset, { value: Number(count) });
    return Number(count);
  }

  /** Reads a count, and then that many items, each as a group. */
  list<Item>(name: string, smallestItem: number, read: () => Item): Item[] {
    const length = this.count(`${name} count`, smallestItem);
    return Array.from({ length }, (_, index) => this.group(`${name} ${index}`, read));
  }
}

export function readerOf(input: Input): Reader {
  const bytes = input.bytes();
  if (bytes.length <= MAX_BLOCK_BYTES) return new Reader(bytes);
  throw new DecodeError(MAX_BLOCK_BYTES, `nothing in Bitcoin is over ${MAX_BLOCK_BYTES} bytes`);
}

export function littleEndian(bytes: Uint8Array): bigint {
  return BigInt(`0x0${formatHash(bytes)}`);
}

/** Backwards, as nodes and explorers print hashes. */
export function formatHash(hash: Uint8Array): string {
  return hash.toReversed().toHex();
}

export function formatTime(seconds: number): string {
  return new Date(1000 * seconds).toISOString().replace(".000", "");
}
