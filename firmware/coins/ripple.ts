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
const Field = {
  transactionType: "1.2",
  amount: "6.1",
  publicKey: "7.3",
  signature: "7.4",
  destination: "8.3",
} as const;
const Header = { publicKey: 0x73, signature: 0x74 } as const;
const Type = { amount: 6, blob: 7, account: 8 } as const;
const FIXED_BYTES: Readonly<Record<number, number>> = { 1: 2, 2: 4, 3: 8, 4: 16, 5: 32, 6: 8 };
const MAX_SHORT_LENGTH = 192;
/** The top three bits of an amount: not a token, positive, not a multi-purpose token. */
const POSITIVE_XRP = 0b010;
const DROPS_BITS = 61;
const Token = { issuedBit: 0x80, issuedBytes: 48, multiPurposeBit: 0x20, multiPurposeBytes: 33 };

interface Entry {
  readonly type: number;
  /** Where the field's header and its end are in the transaction. */
  readonly start: number;
  readonly end: number;
  readonly value: Uint8Array;
}

/** A transaction, cut where its signature goes. The head ends with the signer's public key. */
export interface UnsignedRipple {
  readonly head: Uint8Array;
  readonly tail: Uint8Array;
  readonly destination: string;
}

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
  const amounts = [...fields.values()].filter((field) => field.type === Type.amount);
  if (amounts.some(({ value }) => value[0] >> 5 !== POSITIVE_XRP)) {
    return new Malformed("only positive amounts of XRP are supported");
  }
  const type = fields.get(Field.transactionType)?.value;
  const amount = fields.get(Field.amount)?.value;
  const destination = fields.get(Field.destination)?.value;
  if (!type || !equalBytes(type, new Uint8Array(2))) return new Malformed("it is not a Payment");
  if (!amount || destination?.length !== ACCOUNT_BYTES) {
    return new Malformed("a Payment needs an Amount and a Destination");
  }
  return {
    drops: BigInt.asUintN(DROPS_BITS, toBigInt(amount)),
    destination: encodeChecked(Version.account, destination),
  };
}

/** Takes a transaction with or without the signing prefix, and with or without `publicKey`. */
export function parseUnsignedRipple(
  data: Uint8Array,
  publicKey: Uint8Array,
): UnsignedRipple | Malformed {
  const prefixed = data.toHex().startsWith(SIGNING_PREFIX);
  const bytes = prefixed ? data.subarray(SIGNING_PREFIX.length / 2) : data;
  const fields = readLeadingFields(bytes);
  if (fields instanceof Malformed) return fields;
  const destination = fields.get(Field.destination)?.value;
  if (!fields.has(Field.transactionType) || destination?.length !== ACCOUNT_BYTES) {
    return new Malformed("the transaction needs a TransactionType and a Destination");
  }
  if (fields.has(Field.signature)) return new Malformed("the transaction is already signed");
  // The Destination sorts after the key, so there always is such a field.
  const [name, next] = [...fields].find(([name]) => rankOf(name) >= rankOf(Field.publicKey))!;
  const hasKey = name === Field.publicKey;
  if (hasKey && next.value.length > 0 && !equalBytes(next.value, publicKey)) {
    return new Malformed("SigningPubKey is not the key of this account");
  }
  return {
    head: concatenate([bytes.subarray(0, next.start), encodeBlob(Header.publicKey, publicKey)]),
    tail: bytes.subarray(hasKey ? next.end : next.start),
    destination: encodeChecked(Version.account, destination),
  };
}

/** Gives the whole transaction, ready to submit. */
export function signRippleFields({ head, tail }: UnsignedRipple, secret: Uint8Array): Uint8Array {
  const digest = sha512Half(concatenate([Uint8Array.fromHex(SIGNING_PREFIX), head, tail]));
  const signature = secp256k1.sign(digest, secret, { prehash: false, format: "der" });
  return concatenate([head, encodeBlob(Header.signature, signature), tail]);
}

function encodeBlob(header: number, value: Uint8Array): Uint8Array {
  return Uint8Array.of(header, value.length, ...value);
}

function rankOf(name: string): number {
  const [type, number] = name.split(".").map(Number);
  return type << 8 | number;
}

/** Fields are sorted by type, so memos and paths come after the accounts, where this stops. */
function readLeadingFields(bytes: Uint8Array): Map<string, Entry> | Malformed {
  const fields = new Map<string, Entry>();
  for (let offset = 0; offset < bytes.length;) {
    const start = offset;
    const header = bytes[offset++];
    const type = header >> 4 || bytes[offset++];
    const name = `${type}.${header & 0x0f || bytes[offset++]}`;
    if (type > Type.account) break;
    const length = type >= Type.blob ? bytes[offset++] : fixedLength(type, bytes[offset]);
    if (!(length <= MAX_SHORT_LENGTH && offset + length <= bytes.length) || fields.has(name)) {
      return new Malformed(`field ${name} is cut short, too long or repeated`);
    }
    const value = bytes.subarray(offset, offset += length);
    fields.set(name, { type, start, end: offset, value });
  }
  return fields;
}

function fixedLength(type: number, firstByte: number): number {
  if (type === Type.amount && firstByte & Token.issuedBit) return Token.issuedBytes;
  if (type === Type.amount && firstByte & Token.multiPurposeBit) return Token.multiPurposeBytes;
  return FIXED_BYTES[type];
}
