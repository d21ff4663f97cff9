/** Sui's programmable transactions. */
import { ed25519 } from "@noble/curves/ed25519.js";
import { blake2b } from "@noble/hashes/blake2.js";
import * as packed from "micro-packed";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { ADDRESS, BYTES, list, NAME, normaliseAddress, NOTHING, oneOf, TYPE } from "./move.ts";
import { checkRecipients, readHex, type Request, unpack } from "./request.ts";

/** Scope, version and application, which are all zero for a transaction. */
const INTENT = new Uint8Array(3);
/** Version 1 of the data, and the programmable kind. */
const HEADER = new Uint8Array(2);
const ED25519_FLAG = 0;
const DIGEST_BYTES = 32;

const REFERENCE = packed.tuple([ADDRESS, packed.U64LE, BYTES]);
const SHARED = packed.tuple([ADDRESS, packed.U64LE, packed.U8]);
const INPUT = packed.mappedTag(packed.U8, {
  pure: [0, BYTES],
  object: [1, oneOf({ 0: REFERENCE, 1: SHARED, 2: REFERENCE })],
});
const ARGUMENT = packed.mappedTag(packed.U8, {
  gas: [0, NOTHING],
  input: [1, packed.U16LE],
  result: [2, packed.U16LE],
  nestedResult: [3, packed.tuple([packed.U16LE, packed.U16LE])],
});
const ARGUMENTS = list(ARGUMENT);
const COMMAND = packed.mappedTag(packed.U8, {
  call: [0, packed.tuple([ADDRESS, NAME, NAME, list(TYPE), ARGUMENTS])],
  transfer: [1, packed.struct({ objects: ARGUMENTS, recipient: ARGUMENT })],
  split: [2, packed.tuple([ARGUMENT, ARGUMENTS])],
  merge: [3, packed.tuple([ARGUMENT, ARGUMENTS])],
  publish: [4, packed.tuple([list(BYTES), list(ADDRESS)])],
  makeVector: [5, packed.tuple([oneOf({ 0: NOTHING, 1: TYPE }), ARGUMENTS])],
  upgrade: [6, packed.tuple([list(BYTES), list(ADDRESS), ADDRESS, ARGUMENT])],
});
const TRANSACTION = packed.struct({
  header: packed.magicBytes(HEADER),
  inputs: list(INPUT),
  commands: list(COMMAND),
  sender: ADDRESS,
  gas: packed.tuple([list(REFERENCE), ADDRESS, packed.U64LE, packed.U64LE]),
  expiry: oneOf({ 0: NOTHING, 1: packed.U64LE }),
});

export function signSui(request: Request): Uint8Array | Malformed {
  const bytes = readHex(request.data);
  if (bytes instanceof Malformed) return bytes;
  // Without the intent, this many zeros would start a transaction that has no command.
  const prefixed = bytes.subarray(0, INTENT.length + HEADER.length).every((byte) => byte === 0);
  const raw = prefixed ? bytes.subarray(INTENT.length) : bytes;
  const transaction = unpack(TRANSACTION, raw, "a Sui TransactionData");
  if (transaction instanceof Malformed) return transaction;
  const refusal = checkRecipients(recipientsOf(transaction), request, normaliseAddress);
  if (refusal) return refusal;
  const { secret, publicKey } = request.account;
  const digest = blake2b(concatenate([INTENT, raw]), { dkLen: DIGEST_BYTES });
  return Uint8Array.of(ED25519_FLAG, ...ed25519.sign(digest, secret), ...publicKey);
}

function recipientsOf({ inputs, commands }: packed.UnwrapCoder<typeof TRANSACTION>): string[] {
  return commands.filter((command) => command.TAG === "transfer").map(({ data: { recipient } }) => {
    const input = recipient.TAG === "input" ? inputs[recipient.data] : undefined;
    return input?.TAG === "pure" ? `0x${input.data.toHex()}` : "an address found only as it runs";
  });
}
