/** XRP Ledger keys, addresses and payments. */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { base58xrp } from "@scure/base";
import { concatenate, equalBytes, fromBigInt, toBigInt } from "../codec/bytes.ts";
import { Malformed } from "../codec/malformed.ts";
import { hash160 } from "./bitcoin-address.ts";

export const SEED_BYTES = 16;
const ACCOUNT_BYTES = 20;
const CHECKSUM_BYTES = 4;
const Version = { account: 0x00, seed: 0x21 } as const;
const SIGNING_PREFIX = "53545800";
/** A field's type and number, as `type.number`. */
const Field = { transactionType: "1.2", amount: "6.1", destination: "8.3" } as const;
const Type = { amount: 6, blob: 7, account: 8 } as const;
const FIXED_BYTES: Readonly<Record<number, number>> = { 1: 2, 2: 4, 3: 8, 4: 16, 5: 32, 6: 8 };
const MAX_SHORT_LENGTH = 192;
/** The top three bits of an amount: not a token, positive, not a multi-purpose token. */
const POSITIVE_XRP = 0b010;
const DROPS_BITS = 61;

export function sha512Half(bytes: Uint8Array): Uint8Array {
  return sha512(bytes).slice(0, 32);
}

function encodeChecked(version: number, payload: Uint8Array): string {
  const body = Uint8Array.of(version, ...payload);
  return base58xrp.encode(concatenate([body, sha256(sha256(body)).subarray(0, CHECKSUM_BYTES)]));
}

export function rippleAddress(publicKey: Uint8Array): string {
  return encodeChecked(Version.account, hash160(publicKey));
}

export function encodeSeed(seed: Uint8Array): string {
  return encodeChecked(Version.seed, seed);
}

export function decodeSeed(text: string): Uint8Array | Malformed {
  const refusal = new Malformed("the secret is not a secp256k1 family seed with a right checksum");
  try {
    const seed = base58xrp.decode(text).slice(1, -CHECKSUM_BYTES);
    return seed.length === SEED_BYTES && encodeSeed(seed) === text ? seed : refusal;
  } catch {
    return refusal;
  }
}

/** The private key of a family seed's first account. */
export function keyFromSeed(seed: Uint8Array): Uint8Array {
  const root = firstValidKey(seed);
  const offset = firstValidKey(concatenate([secp256k1.getPublicKey(root), fromBigInt(0, 4)]));
  return fromBigInt(secp256k1.Point.Fn.add(toBigInt(root), toBigInt(offset)), root.length);
}

function firstValidKey(material: Uint8Array): Uint8Array {
  for (let attempt = 0;; attempt++) {
    const key = sha512Half(concatenate([material, fromBigInt(attempt, 4)]));
    if (secp256k1.utils.isValidSecretKey(key)) return key;
  }
}

/** Reads the signing form of a payment in XRP. Payments in tokens are refused. */
export function parsePayment(
  bytes: Uint8Array,
): { drops: bigint; destination: string } | Malformed {
  if (!bytes.toHex().startsWith(SIGNING_PREFIX)) {
    return new Malformed(`the transaction does not start with ${SIGNING_PREFIX}`);
  }
  const fields = readLeadingFields(bytes.subarray(SIGNING_PREFIX.length / 2));
  if (fields instanceof Malformed) return fields;
  const type = fields.get(Field.transactionType);
  const amount = fields.get(Field.amount);
  const destination = fields.get(Field.destination);
  if (!type || !equalBytes(type, new Uint8Array(2))) return new Malformed("it is not a Payment");
  if (!amount || destination?.length !== ACCOUNT_BYTES) {
    return new Malformed("a Payment needs an Amount and a Destination");
  }
  return {
    drops: BigInt.asUintN(DROPS_BITS, toBigInt(amount)),
    destination: encodeChecked(Version.account, destination),
  };
}

/** Fields are sorted by type, so memos and paths come after the accounts, where this stops. */
function readLeadingFields(bytes: Uint8Array): Map<string, Uint8Array> | Malformed {
  const fields = new Map<string, Uint8Array>();
  for (let offset = 0; offset < bytes.length;) {
    const header = bytes[offset++];
    const type = header >> 4 || bytes[offset++];
    const name = `${type}.${header & 0x0f || bytes[offset++]}`;
    if (type > Type.account) break;
    const length = type >= Type.blob ? bytes[offset++] : FIXED_BYTES[type];
    if (!(length <= MAX_SHORT_LENGTH && offset + length <= bytes.length) || fields.has(name)) {
      return new Malformed(`field ${name} is cut short, too long or repeated`);
    }
    if (type === Type.amount && bytes[offset] >> 5 !== POSITIVE_XRP) {
      return new Malformed("only positive amounts of XRP are supported");
    }
    fields.set(name, bytes.subarray(offset, offset += length));
  }
  return fields;
}
