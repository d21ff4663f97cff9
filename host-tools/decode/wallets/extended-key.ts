/** The extended keys of BIP-32, with the versions that SLIP-132 adds for SegWit. */

import { secp256k1 } from "@noble/curves/secp256k1.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { base58, createBase58check } from "@scure/base";
import { concatenate, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { hash160 } from "../../../firmware/coins/bitcoin-address.ts";
import { HARDENED } from "../../../firmware/coins/derivation.ts";
import { Cursor } from "../cursor.ts";
import { type Check, checkEqual, DecodeError, type Field, type Format } from "../format.ts";
import { readCode, readNumber } from "../numbers.ts";
import { secret } from "./secret.ts";

const FAMILIES = [
  { public: 0x0488b21e, private: 0x0488ade4, use: "mainnet" },
  { public: 0x049d7cb2, private: 0x049d7878, use: "mainnet, nested SegWit" },
  { public: 0x04b24746, private: 0x04b2430c, use: "mainnet, native SegWit" },
  { public: 0x043587cf, private: 0x04358394, use: "testnet" },
  { public: 0x044a5262, private: 0x044a4e28, use: "testnet, nested SegWit" },
  { public: 0x045f1cf6, private: 0x045f18bc, use: "testnet, native SegWit" },
];
const CHARACTERS = 111;
const MAX_CHARACTERS = 112;
const VERSION_BYTES = 4;
const FINGERPRINT_BYTES = 4;
const CHAIN_CODE_BYTES = 32;
const KEY_BYTES = 33;
const CHECKSUM_BYTES = 4;
/** Stands before a private key, where a public key has 02 or 03. */
const PRIVATE_MARK = 0x00;

export const format: Format = {
  recognises: (input) => /^[xyztuv]p(ub|rv)\w{20}/.test(input.text()),
  decode(input, options) {
    const cursor = new Cursor(fromBase58(input.text()));
    const version = readCode(cursor, "version", VERSION_BYTES, describeVersion);
    const lineage = readLineage(cursor);
    cursor.hex("chain code", CHAIN_CODE_BYTES);
    const place = cursor.since(VERSION_BYTES);

    const family = familyOf(version);
    const marked = cursor.peek() === PRIVATE_MARK;
    const isPrivate = family ? version === family.private : marked;
    const key = cursor.take("the key", KEY_BYTES);
    const content = isPrivate || marked ? secret(key.toHex(), options) : { value: key.toHex() };
    cursor.note(isPrivate ? "private key" : "public key", cursor.offset - KEY_BYTES, content);

    const due = sha256(sha256(cursor.since(0))).subarray(0, CHECKSUM_BYTES);
    const checksum = checkEqual(
      "checksum",
      cursor.hex("checksum", due.length).toHex(),
      due.toHex(),
    );
    cursor.expectEnd("the extended key");

    const publicKey = publicKeyOf(key, isPrivate);
    const checks = [checksum, checkKey(publicKey, isPrivate), ...lineage];
    // What follows from a mistyped key would only mislead.
    if (!checksum.ok || !publicKey) return { fields: cursor.fields, checks };
    const twin = isPrivate ? publicTwin(family?.public, place, publicKey) : [];
    return { fields: [...cursor.fields, ...twin, ...identify(publicKey)], checks };
  },
};

function fromBase58(text: string): Uint8Array {
  const stray = text.search(/[^1-9A-HJ-NP-Za-km-z]/);
  if (stray >= 0) throw new DecodeError(stray, "this character is not in the Base58 alphabet");
  if (text.length >= CHARACTERS && text.length <= MAX_CHARACTERS) return base58.decode(text);
  const reason = `an extended key has ${CHARACTERS} characters, not ${text.length}`;
  throw new DecodeError(Math.min(text.length, CHARACTERS), reason);
}

function familyOf(version: number): typeof FAMILIES[number] | undefined {
  return FAMILIES.find((family) => family.public === version || family.private === version);
}

function describeVersion(version: number): string {
  const family = familyOf(version);
  if (family === undefined) return "not one of Bitcoin's";
  return `${version === family.public ? "public" : "private"}, ${family.use}`;
}

function readLineage(cursor: Cursor): Check[] {
  const depth = readNumber(cursor, "depth", 1, (depth) => depth === 0 ? "master key" : undefined);
  const parent = readCode(cursor, "parent fingerprint", FINGERPRINT_BYTES);
  const child = readNumber(cursor, "child number", 4, describeChild);
  if (depth > 0) return [];
  if (parent === 0 && child === 0) return [{ name: "master key", ok: true }];
  return [{ name: "master key", ok: false, detail: "its parent and child number must be zero" }];
}

function describeChild(child: number): string | undefined {
  return child >= HARDENED ? `${child - HARDENED}', hardened` : undefined;
}

function publicKeyOf(key: Uint8Array, isPrivate: boolean): Uint8Array | undefined {
  if (!isPrivate) return secp256k1.utils.isValidPublicKey(key, true) ? key : undefined;
  const valid = key[0] === PRIVATE_MARK && secp256k1.utils.isValidSecretKey(key.subarray(1));
  return valid ? secp256k1.getPublicKey(key.subarray(1)) : undefined;
}

function checkKey(publicKey: Uint8Array | undefined, isPrivate: boolean): Check {
  if (publicKey) return { name: "key", ok: true };
  const detail = `is no ${isPrivate ? "private" : "public"} key on secp256k1`;
  return { name: "key", ok: false, detail };
}

/** `place` is all that lies between the version and the key. */
function publicTwin(version: number | undefined, place: Uint8Array, key: Uint8Array): Field[] {
  const plain = { name: "public key", value: key.toHex() };
  if (version === undefined) return [plain];
  const bytes = concatenate([fromBigInt(version, VERSION_BYTES), place, key]);
  return [plain, { name: "extended public key", value: createBase58check(sha256).encode(bytes) }];
}

function identify(publicKey: Uint8Array): Field[] {
  const identifier = hash160(publicKey);
  return [
    { name: "identifier", value: identifier.toHex() },
    { name: "fingerprint", value: identifier.subarray(0, FINGERPRINT_BYTES).toHex() },
  ];
}
