/** A transaction, from "Manual verification of Brabocoin hashes and signatures". */

import { formatDecimal } from "../../../firmware/codec/decimal.ts";
import { hash160 } from "../../../firmware/coins/bitcoin-address.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { type Check, checkEqual, type Format, type Options } from "../format.ts";
import { addressOf, doubleHash, type Signature, verifies } from "./crypto.ts";
import { Message } from "./message.ts";

/** An input, and in it a whole hash or a coinbase's one zero. */
const MARKS = /^0a..0a(220a20|030a0100)/;
const MARK_BYTES = 7;
const COINBASE_SOURCE = "00";

interface Source {
  readonly hash: Uint8Array;
  readonly index: bigint;
}

interface Output {
  readonly keyHash: Uint8Array;
  readonly amount: bigint;
}

export interface Transaction {
  readonly hash: Uint8Array;
  /** The hash of the transaction without its signatures, which is what each of them signs. */
  readonly digest: Uint8Array;
  readonly inputs: readonly Source[];
  readonly outputs: readonly Output[];
  readonly signatures: readonly (Signature & { readonly signer: string })[];
}

export const format: Format = {
  recognises: (input) => MARKS.test(input.peek(MARK_BYTES).toHex()),
  decode: (input, options) =>
    Message.read(input.bytes(), (message) => {
      const transaction = readTransaction(message);
      const checks = checkTransaction(transaction, ownersOf([transaction], options)[0]);
      return { fields: message.cursor.fields, checks };
    }),
};

export function readTransaction(message: Message): Transaction {
  const { cursor, cursor: { offset } } = message;
  const inputs = message.repeated(1, "input", (input) => ({
    hash: input.hash(1, "transaction"),
    index: input.integer(2, "index", 32),
  }));
  const outputs = message.repeated(2, "output", (output) => ({
    keyHash: output.hash(1, "address", addressOf),
    amount: output.integer(2, "amount", 64, inCoins),
  }));
  const digest = doubleHash(cursor.since(offset));
  const signatures = message.repeated(3, "signature", readSignature);
  const hash = doubleHash(cursor.since(offset));
  if (!isCoinbase({ inputs })) message.derive("signed hash", digest.toHex());
  message.derive("hash", hash.toHex());
  return { hash, digest, inputs, outputs, signatures };
}

export function isCoinbase({ inputs }: Pick<Transaction, "inputs">): boolean {
  return inputs.length === 1 && inputs[0].hash.toHex() === COINBASE_SOURCE;
}

/** Deals the addresses of `--owner` out to each transaction's inputs. */
export function ownersOf(transactions: readonly Transaction[], options: Options): string[][] {
  const given = options.all("owner");
  const counts = transactions.map((each) => isCoinbase(each) ? 0 : each.inputs.length);
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (given.length > 1 && given.length !== total) {
    throw new UsageError(`give --owner once, or once for each of the ${total} inputs`);
  }
  const owners = given.length === 1 ? Array<string>(total).fill(given[0]) : [...given];
  return counts.map((count) => owners.splice(0, count));
}

export function checkTransaction(transaction: Transaction, owners: readonly string[]): Check[] {
  const outputs = checkOutputs(transaction.outputs);
  if (isCoinbase(transaction)) return [outputs];
  const { inputs, signatures, digest } = transaction;
  if (signatures.length === 0) {
    return [outputs, { name: "signatures", ok: null, detail: "the transaction is unsigned" }];
  }
  const ownership: Check[] = owners.length === 0
    ? [{
      name: "signers",
      ok: null,
      detail: "give --owner, the address that the inputs spend from",
    }]
    : signatures.slice(0, owners.length)
      .map(({ signer }, index) => checkEqual(`signer ${index}`, signer, owners[index]));
  return [
    outputs,
    checkEqual("signature count", `${signatures.length}`, `${inputs.length}`),
    ...signatures.map((each, index) => ({
      name: `signature ${index}`,
      ok: verifies(each, digest),
    })),
    ...ownership,
  ];
}

function readSignature(message: Message): Transaction["signatures"][number] {
  const [r, s] = [message.bytes(1, "r"), message.bytes(2, "s")];
  const publicKey = message.bytes(3, "public key");
  const signer = addressOf(hash160(publicKey))!;
  message.derive("signer", signer);
  return { r, s, publicKey, signer };
}

function checkOutputs(outputs: readonly Output[]): Check {
  const name = "outputs";
  if (outputs.length === 0) return { name, ok: false, detail: "there are none" };
  const bad = outputs.findIndex(({ keyHash, amount }) => !addressOf(keyHash) || amount <= 0n);
  if (bad < 0) return { name, ok: true };
  return { name, ok: false, detail: `output ${bad} needs a 20-byte address and a positive amount` };
}

function inCoins(cents: bigint): string | undefined {
  return Number.isSafeInteger(Number(cents)) ? `${formatDecimal(Number(cents))} BRC` : undefined;
}
