/** Bitcoin transactions, and the signing of their inputs. */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import * as packed from "micro-packed";
import { concatenate } from "../codec/bytes.ts";
import { Malformed } from "../codec/malformed.ts";

export const SIGHASH_ALL = 1;
/** Bitcoin Cash sets this in every hash type, so that Bitcoin refuses its signatures. */
export const SIGHASH_FORKID = 0x40;
const WITNESS_MARKER = Uint8Array.of(0, 1);
export const MAX_TRANSACTION_BYTES = 100_000;
/** A count from here on is a marker, followed by the count in 2, 4 or 8 bytes. */
export const FIRST_MARKER = 0xfd;

export interface Input {
  /** The spent transaction's hash and the number of its output, as serialised. */
  readonly outpoint: Uint8Array;
  readonly script: Uint8Array;
  readonly sequence: number;
}

export interface Output {
  readonly amount: bigint;
  readonly script: Uint8Array;
}

export interface Transaction {
  readonly version: number;
  readonly inputs: Input[];
  readonly outputs: Output[];
  readonly lockTime: number;
}

export const COUNT = packed.wrap<number>({
  encodeStream(writer, count): void {
    if (count < FIRST_MARKER) return writer.byte(count);
    writer.byte(FIRST_MARKER);
    packed.U16LE.encodeStream(writer, count);
  },
  decodeStream(reader): number {
    const first = reader.byte();
    if (first < FIRST_MARKER) return first;
    if (first > FIRST_MARKER) throw reader.err("a count is over 65535");
    const count = packed.U16LE.decodeStream(reader);
    if (count < FIRST_MARKER) throw reader.err("a count is not in its shortest form");
    return count;
  },
});
export const SCRIPT = packed.bytes(COUNT);
const INPUT = packed.struct({ outpoint: packed.bytes(36), script: SCRIPT, sequence: packed.U32LE });
const OUTPUT = packed.struct({ amount: packed.U64LE, script: SCRIPT });
const TRANSACTION = packed.struct({
  version: packed.U32LE,
  inputs: packed.array(COUNT, INPUT),
  outputs: packed.array(COUNT, OUTPUT),
  lockTime: packed.U32LE,
});

export function parseTransaction(bytes: Uint8Array): Transaction | Malformed {
  const draft = parseDraft(bytes);
  if (draft instanceof Malformed) return draft;
  if (draft.inputs.length > 0 && draft.outputs.length > 0) return draft;
  return new Malformed("a transaction needs an input and an output");
}

/** Reads a transaction that another party has yet to finish, so it may lack inputs or outputs. */
export function parseDraft(bytes: Uint8Array): Transaction | Malformed {
  if (bytes.length > MAX_TRANSACTION_BYTES) {
    return new Malformed(`the transaction is over ${MAX_TRANSACTION_BYTES} bytes`);
  }
  try {
    return TRANSACTION.decode(bytes);
  } catch (error) {
    return new Malformed(`the transaction cannot be read: ${(error as Error).message}`);
  }
}

export function encodeTransaction(transaction: Transaction): Uint8Array {
  return TRANSACTION.encode(transaction);
}

/** The form of BIP 144, with one stack of witness items for each input. */
export function encodeWitnessTransaction(
  transaction: Transaction,
  witnesses: readonly Uint8Array[][],
): Uint8Array {
  const plain = encodeTransaction(transaction);
  const [version, body, lockTime] = [plain.slice(0, 4), plain.slice(4, -4), plain.slice(-4)];
  const stacks = witnesses.map((stack) => packed.array(COUNT, SCRIPT).encode(stack));
  return concatenate([version, WITNESS_MARKER, body, ...stacks, lockTime]);
}

export function doubleSha256(bytes: Uint8Array): Uint8Array {
  return sha256(sha256(bytes));
}

/** What input `index` (from 0) signs under SIGHASH_ALL when it spends `script`. */
export function legacyPreimage(
  transaction: Transaction,
  index: number,
  script: Uint8Array,
): Uint8Array {
  const inputs = transaction.inputs.map((input, position) => (
    { ...input, script: position === index ? script : new Uint8Array() }
  ));
  const hashType = packed.U32LE.encode(SIGHASH_ALL);
  return concatenate([encodeTransaction({ ...transaction, inputs }), hashType]);
}

/** The same for a SegWit input, which also signs the amount that it spends (BIP 143). */
export function witnessPreimage(
  { version, inputs, outputs, lockTime }: Transaction,
  index: number,
  spent: Output,
  hashType = SIGHASH_ALL,
): Uint8Array {
  const hashAll = (parts: Uint8Array[]): Uint8Array => doubleSha256(concatenate(parts));
  return concatenate([
    packed.U32LE.encode(version),
    hashAll(inputs.map((input) => input.outpoint)),
    hashAll(inputs.map((input) => packed.U32LE.encode(input.sequence))),
    inputs[index].outpoint,
    SCRIPT.encode(spent.script),
    packed.U64LE.encode(spent.amount),
    packed.U32LE.encode(inputs[index].sequence),
    hashAll(outputs.map((output) => OUTPUT.encode(output))),
    packed.U32LE.encode(lockTime),
    packed.U32LE.encode(hashType),
  ]);
}

/** As a script or a witness holds it: in DER, followed by the hash type. */
export function signPreimage(
  preimage: Uint8Array,
  secret: Uint8Array,
  hashType: number,
): Uint8Array {
  const der = secp256k1.sign(doubleSha256(preimage), secret, { prehash: false, format: "der" });
  return Uint8Array.of(...der, hashType);
}
