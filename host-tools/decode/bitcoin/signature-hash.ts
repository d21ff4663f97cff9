/** What a signature signs, for every hash type: the original way, BIP 143's and BIP 341's. */

import { sha256 } from "@noble/hashes/sha2.js";
import { concatenate, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import {
  doubleSha256,
  type Input,
  type Output,
  type Transaction,
} from "../../../firmware/coins/bitcoin-transaction.ts";

export const HashType = { default: 0, all: 1, none: 2, single: 3, anyoneCanPay: 0x80 } as const;
const BASE_TYPE_MASK = 0x1f;
const NOTHING = new Uint8Array();
const ZERO_HASH = new Uint8Array(32);
const BLANK_OUTPUT: Output = { amount: (1n << 64n) - 1n, script: NOTHING };
const TAPROOT_TAG = sha256(encodeUtf8("TapSighash"));

export function nameOfHashType(hashType: number): string {
  const { none, single, alone } = coverageOf(hashType);
  const name = `${none ? "NONE" : single ? "SINGLE" : "ALL"}${alone ? "|ANYONECANPAY" : ""}`;
  return isDefinedHashType(hashType) ? name : `${name} by hash type ${hashType}`;
}

export function isDefinedHashType(hashType: number): boolean {
  const base = hashType & ~HashType.anyoneCanPay;
  return base >= HashType.all && base <= HashType.single;
}

export class SignatureHashes {
  /** Every SegWit input signs these, so they are hashed once. */
  private readonly shared: Record<
    "outpoints" | "amounts" | "scripts" | "sequences" | "outputs",
    Uint8Array
  >;

  constructor(
    private readonly transaction: Transaction,
    private readonly spent: readonly Output[],
  ) {
    const hashOf = (parts: Uint8Array[]): Uint8Array => sha256(concatenate(parts));
    this.shared = {
      outpoints: hashOf(transaction.inputs.map(({ outpoint }) => outpoint)),
      amounts: hashOf(spent.map(({ amount }) => integer(amount, 8))),
      scripts: hashOf(spent.map(({ script }) => withLength(script))),
      sequences: hashOf(transaction.inputs.map(({ sequence }) => integer(sequence, 4))),
      outputs: hashOf(transaction.outputs.map(encodeOutput)),
    };
  }

  /** `script` is of a standard type, so it has no OP_CODESEPARATOR or signature to take out. */
  legacy(index: number, script: Uint8Array, hashType: number): Uint8Array {
    const { version, inputs, outputs, lockTime } = this.transaction;
    const { none, single, alone } = coverageOf(hashType);
    // The first client returned its error code, 1, as the hash, and that became a rule.
    if (single && index >= outputs.length) return integer(1, 32);
    const own = { ...inputs[index], script };
    const blanked = ({ outpoint, sequence }: Input, position: number): Input =>
      position === index
        ? own
        : { outpoint, script: NOTHING, sequence: none || single ? 0 : sequence };
    const signedInputs = alone ? [own] : inputs.map(blanked);
    const signedOutputs = single
      ? [...Array<Output>(index).fill(BLANK_OUTPUT), outputs[index]]
      : outputs.slice(0, none ? 0 : undefined);
    return doubleSha256(concatenate([
      integer(version, 4),
      encodeCount(signedInputs.length),
      ...signedInputs.map(encodeInput),
      encodeCount(signedOutputs.length),
      ...signedOutputs.map(encodeOutput),
      integer(lockTime, 4),
      integer(hashType, 4),
    ]));
  }

  witness(index: number, script: Uint8Array, hashType: number): Uint8Array {
    const { version, inputs, outputs, lockTime } = this.transaction;
    const { none, single, alone } = coverageOf(hashType);
    const ownOutput = single && index < outputs.length
      ? doubleSha256(encodeOutput(outputs[index]))
      : ZERO_HASH;
    return doubleSha256(concatenate([
      integer(version, 4),
      alone ? ZERO_HASH : sha256(this.shared.outpoints),
      alone || none || single ? ZERO_HASH : sha256(this.shared.sequences),
      inputs[index].outpoint,
      withLength(script),
      integer(this.spent[index].amount, 8),
      integer(inputs[index].sequence, 4),
      none || single ? ownOutput : sha256(this.shared.outputs),
      integer(lockTime, 4),
      integer(hashType, 4),
    ]));
  }

  /** For a spend by key. There is none for SINGLE without an output to match. */
  taproot(index: number, hashType: number, annex?: Uint8Array): Uint8Array | undefined {
    const { version, inputs, outputs, lockTime } = this.transaction;
    const { none, single, alone } = coverageOf(hashType);
    if (single && index >= outputs.length) return undefined;
    const { outpoints, amounts, scripts, sequences } = this.shared;
    const { outpoint, sequence } = inputs[index];
    const epoch = 0;
    return sha256(concatenate([
      TAPROOT_TAG,
      TAPROOT_TAG,
      Uint8Array.of(epoch, hashType),
      integer(version, 4),
      integer(lockTime, 4),
      ...alone ? [] : [outpoints, amounts, scripts, sequences],
      none || single ? NOTHING : this.shared.outputs,
      Uint8Array.of(annex ? 1 : 0),
      ...alone
        ? [outpoint, encodeOutput(this.spent[index]), integer(sequence, 4)]
        : [integer(index, 4)],
      annex ? sha256(withLength(annex)) : NOTHING,
      single ? sha256(encodeOutput(outputs[index])) : NOTHING,
    ]));
  }
}

function coverageOf(hashType: number): Record<"none" | "single" | "alone", boolean> {
  return {
    none: (hashType & BASE_TYPE_MASK) === HashType.none,
    single: (hashType & BASE_TYPE_MASK) === HashType.single,
    alone: (hashType & HashType.anyoneCanPay) !== 0,
  };
}

function encodeInput({ outpoint, script, sequence }: Input): Uint8Array {
  return concatenate([outpoint, withLength(script), integer(sequence, 4)]);
}

function encodeOutput({ amount, script }: Output): Uint8Array {
  return concatenate([integer(amount, 8), withLength(script)]);
}

function withLength(bytes: Uint8Array): Uint8Array {
  return concatenate([encodeCount(bytes.length), bytes]);
}

function encodeCount(count: number): Uint8Array {
  if (count < 0xfd) return Uint8Array.of(count);
  if (count <= 0xffff) return Uint8Array.of(0xfd, ...integer(count, 2));
  return Uint8Array.of(0xfe, ...integer(count, 4));
}

function integer(value: number | bigint, length: number): Uint8Array {
  return fromBigInt(value, length).reverse();
}
