/** A node's blk*.dat: records of a magic number, a length and a block, read one at a time. */

import { parseHex } from "../../../firmware/codec/hex.ts";
import type { Network } from "../../../firmware/coins/bitcoin-address.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { readInput, statIfPresent } from "../../system/files.ts";
import { type Decoded, DecodeError, type Input, type StreamFormat } from "../format.ts";
import { checkBlock, readBlock } from "./block.ts";
import { CHAINS } from "./chains.ts";
import { MAX_BLOCK_BYTES, Reader } from "./reader.ts";

const MAGIC_BYTES = 4;
const PREFIX_BYTES = 8;
const KEY_BYTES = 8;
const SCAN_BYTES = 64 * 1024;

export const blockFile: StreamFormat = {
  recognises: (input) => chainOf(input.peek(MAGIC_BYTES)) !== undefined,
  *decodeEach(input, options) {
    const key = readKey(options.text("xor"));
    let offset = skipZeros(input);
    if (input.peek(1).length === 0) throw new DecodeError(offset, "the file holds no block");
    while (input.peek(1).length > 0) {
      const prefix = new Reader(unmask(input.read(PREFIX_BYTES), key, offset), offset);
      const { chain, length } = readPrefix(prefix);
      const body = unmask(input.read(length), key, prefix.offset);
      if (body.length < length) {
        prefix.fail(`the block needs ${length} bytes, with ${body.length} left`);
      }
      const reader = new Reader(body, prefix.offset);
      reader.fields = prefix.fields;
      yield decodeRecord(reader, options.has("full") ? CHAINS[chain].addresses : undefined);
      offset = prefix.offset + length + skipZeros(input);
    }
  },
};

function readPrefix(reader: Reader): { chain: string; length: number } {
  const { offset } = reader;
  const magic = reader.take("magic", MAGIC_BYTES);
  const chain = chainOf(magic);
  if (!chain) {
    const hint = offset === 0 ? "; a file with an xor.dat beside it needs --xor" : "";
    return reader.fail(`${magic.toHex()} is no network's magic number${hint}`, offset);
  }
  reader.note("magic", offset, { value: magic.toHex(), meaning: chain });
  const length = reader.uint32("length");
  if (length > MAX_BLOCK_BYTES) {
    reader.fail(
      `length is ${length}, over the ${MAX_BLOCK_BYTES} of any block`,
      offset + MAGIC_BYTES,
    );
  }
  return { chain, length };
}

/** A block that cannot be read spoils only its own record. */
function decodeRecord(reader: Reader, network?: Network): Decoded {
  const { fields } = reader;
  try {
    return { fields, checks: checkBlock(readBlock(reader, network)) };
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { fields, checks: [{ name: "well formed", ok: false, detail: error.message }] };
  }
}

function chainOf(magic: Uint8Array): string | undefined {
  return Object.keys(CHAINS).find((name) => CHAINS[name].magic === magic.toHex());
}

/** A node fills a file with zeros ahead of what it has written. Gives how many there were. */
function skipZeros(input: Input): number {
  let skipped = 0;
  // One zero alone may be the masked start of a record.
  while (input.peek(MAGIC_BYTES).every((byte) => byte === 0) && input.peek(1).length > 0) {
    const ahead = input.peek(SCAN_BYTES);
    const zeros = ahead.findIndex((byte) => byte !== 0);
    skipped += input.read(zeros < 0 ? ahead.length : zeros).length;
  }
  return skipped;
}

function readKey(operand: string | undefined): Uint8Array | undefined {
  if (operand === undefined) return undefined;
  const key = statIfPresent(operand) ? readInput(operand) : parseHex(operand);
  if (key?.length === KEY_BYTES) return key;
  throw new UsageError(`--xor takes the file xor.dat, or its ${KEY_BYTES} bytes in hex`);
}

function unmask(bytes: Uint8Array, key: Uint8Array | undefined, offset: number): Uint8Array {
  return key ? bytes.map((byte, index) => byte ^ key[(offset + index) % KEY_BYTES]) : bytes;
}
