/** Whether an input may spend its output. Scripts are matched to the standard types, not run. */

import { schnorr, secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import { hash160, keyHashScript } from "../../../firmware/coins/bitcoin-address.ts";
import type { Output } from "../../../firmware/coins/bitcoin-transaction.ts";
import type { Check } from "../format.ts";
import { operationsOf, templateOf } from "./script.ts";
import { HashType, isDefinedHashType, nameOfHashType, SignatureHashes } from "./signature-hash.ts";
import type { ReadTransaction } from "./transaction.ts";

type Verdict = Required<Omit<Check, "name">>;
type Digest = (script: Uint8Array, hashType: number) => Uint8Array;

const SCHNORR_BYTES = 64;
const ANNEX_TAG = 0x50;
const MAX_PUSH_BYTES = 520;

export function checkInputs(transaction: ReadTransaction, spent: readonly Output[]): Check[] {
  const hashes = new SignatureHashes(transaction, spent);
  return transaction.inputs.map(({ script }, index) => {
    const spend = new Spend(hashes, index, script, transaction.witnesses[index] ?? []);
    return { name: `input ${index}`, ...spend.unlocks(spent[index].script) };
  });
}

class Spend {
  constructor(
    private readonly hashes: SignatureHashes,
    private readonly index: number,
    private readonly script: Uint8Array,
    private readonly witness: Uint8Array[],
  ) {}

  unlocks(lock: Uint8Array): Verdict {
    const operations = operationsOf(this.script);
    if (!operations) return fail("a push runs past the end of the script");
    const stack = operations.flatMap(({ data }) => data ? [data] : []);
    if (stack.length < operations.length) return skip("the script does more than push data");
    if (stack.some(({ length }) => length > MAX_PUSH_BYTES)) {
      return fail(`a push is over ${MAX_PUSH_BYTES} bytes`);
    }
    const template = templateOf(lock);
    if (template.type !== "p2sh") return this.unlocksDirectly(lock, stack, false);
    const redeem = stack.pop();
    if (redeem && equalBytes(hash160(redeem), template.hash)) {
      return within("p2sh", this.unlocksDirectly(redeem, stack, true));
    }
    return within("p2sh", fail("the redeem script is missing or has another hash"));
  }

  private unlocksDirectly(lock: Uint8Array, stack: Uint8Array[], nested: boolean): Verdict {
    const template = templateOf(lock);
    const { type } = template;
    if (type === "witness-unknown" || type === "p2tr" && nested) {
      return skip("no rules are known for this witness program");
    }
    if (type !== "p2wpkh" && type !== "p2wsh" && type !== "p2tr") {
      if (this.witness.length > 0) return fail("it has a witness, but spends no witness program");
      return satisfies(lock, stack, (...signed) => this.hashes.legacy(this.index, ...signed));
    }
    if (this.script.length !== (nested ? 1 + lock.length : 0)) {
      return within(type, fail("the script holds data that belongs in the witness"));
    }
    if (this.witness.length === 0) return within(type, fail("the witness is empty"));
    if (type === "p2tr") return within(type, this.unlocksTaproot(template.hash));
    if (type === "p2wsh") return within(type, this.unlocksWitnessScript(template.hash));
    return within(type, this.unlocksWitnessKey(template.hash));
  }

  private unlocksWitnessKey(hash: Uint8Array): Verdict {
    if (this.witness.length !== 2) return fail("the witness must be a signature and a key");
    const [signature, key] = this.witness;
    if (!equalBytes(hash160(key), hash)) return fail("the public key has another hash");
    return signedBy([key], [signature], (hashType) => {
      return this.hashes.witness(this.index, keyHashScript(key), hashType);
    });
  }

  private unlocksWitnessScript(hash: Uint8Array): Verdict {
    const script = this.witness.at(-1)!;
    if (!equalBytes(sha256(script), hash)) return fail("the witness script has another hash");
    const digest: Digest = (...signed) => this.hashes.witness(this.index, ...signed);
    return satisfies(script, this.witness.slice(0, -1), digest, { leavesNothing: true });
  }

  private unlocksTaproot(key: Uint8Array): Verdict {
    const stack = [...this.witness];
    const annex = stack.length > 1 && stack.at(-1)![0] === ANNEX_TAG ? stack.pop() : undefined;
    if (stack.length > 1) return skip("it is spent by a script");
    const [signature] = stack;
    const typed = signature.length === SCHNORR_BYTES + 1 && isDefinedHashType(signature.at(-1)!);
    if (!typed && signature.length !== SCHNORR_BYTES) {
      return fail("the signature has a wrong length or hash type");
    }
    const hashType = typed ? signature.at(-1)! : HashType.default;
    const digest = this.hashes.taproot(this.index, hashType, annex);
    if (!digest) return fail("SINGLE has no output to sign");
    const signed = `${typed ? nameOfHashType(hashType) : "DEFAULT"} over ${digest.toHex()}`;
    const ok = schnorr.verify(signature.subarray(0, SCHNORR_BYTES), digest, key);
    return ok ? { ok, detail: signed } : fail(`the signature does not sign ${signed}`);
  }
}

/** Whether a stack meets a script that asks for signatures. */
function satisfies(
  script: Uint8Array,
  stack: Uint8Array[],
  digest: Digest,
  { leavesNothing = false } = {},
): Verdict {
  const template = templateOf(script);
  const { type } = template;
  if (type === "nulldata") return fail("a nulldata output cannot be spent");
  if (type !== "p2pkh" && type !== "p2pk" && type !== "multisig") {
    return skip("the script is not of a standard type");
  }
  // OP_CHECKMULTISIG takes one item more than it uses.
  const needed = type === "multisig" ? template.required + 1 : type === "p2pkh" ? 2 : 1;
  if (stack.length < needed || leavesNothing && stack.length > needed) {
    return within(type, fail(`it takes ${needed} on the stack, not ${stack.length}`));
  }
  const [first, ...rest] = stack.slice(-needed);
  const verdict = (keys: Uint8Array[], signatures: Uint8Array[]): Verdict =>
    within(type, signedBy(keys, signatures, (hashType) => digest(script, hashType)));
  if ("hash" in template) {
    if (equalBytes(hash160(rest[0]), template.hash)) return verdict(rest, [first]);
    return within(type, fail("the public key has another hash"));
  }
  if (type === "p2pk") return verdict(template.keys, [first]);
  if (first.length > 0) return within(type, fail("the item before the signatures must be empty"));
  return verdict(template.keys, rest);
}

/** Each signature must be by a later key than the one before. A high S is valid in a block. */
function signedBy(
  keys: readonly Uint8Array[],
  signatures: readonly Uint8Array[],
  digestOf: (hashType: number) => Uint8Array,
): Verdict {
  const details: string[] = [];
  for (const [index, signature] of signatures.entries()) {
    const name = signatures.length > 1 ? `signature ${index}` : "the signature";
    const compact = fromDer(signature.subarray(0, -1));
    if (!compact) return fail(`${name} is not strict DER and a hash type`);
    const hashType = signature.at(-1)!;
    const digest = digestOf(hashType);
    const signed = `${nameOfHashType(hashType)} over ${digest.toHex()}`;
    const signer = keys.findIndex((key) =>
      secp256k1.verify(compact, digest, withoutHybridTag(key), { prehash: false, lowS: false })
    );
    if (signer < 0) return fail(`${name} does not sign ${signed}`);
    keys = keys.slice(signer + 1);
    details.push(signed);
  }
  return { ok: true, detail: details.join(", ") };
}

function fromDer(signature: Uint8Array): Uint8Array | undefined {
  try {
    return secp256k1.Signature.fromBytes(signature, "der").toBytes();
  } catch {
    return undefined;
  }
}

/** A hybrid key is an uncompressed one whose tag, 6 or 7 in place of 4, tells the parity of y. */
function withoutHybridTag(key: Uint8Array): Uint8Array {
  return key.length === 65 && key[0] === 6 + key[64] % 2 ? key.with(0, 4) : key;
}

function within(type: string, { ok, detail }: Verdict): Verdict {
  return { ok, detail: `${type}: ${detail}` };
}

function fail(detail: string): Verdict {
  return { ok: false, detail };
}

function skip(detail: string): Verdict {
  return { ok: null, detail };
}
