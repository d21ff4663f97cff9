/** "Numeric Chunk Encoding for Deterministic Wallet Backups": entropy as numbers from 0 to 2047. */
import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { fromBigInt, toBigInt } from "../codec/bytes.ts";
import { Malformed } from "../codec/malformed.ts";

export const ENTROPY_BYTES: readonly number[] = [16, 20, 24, 28, 32];
/** Goes wherever a user meets a numeric backup. */
export const BACKUP_WARNING = "a numeric backup gives a different wallet from the BIP-39 words " +
  "of the same entropy, since its seed is made from the entropy and not from the words";

const NUMBER_BITS = 11;
export const MAX_NUMBER = 2 ** NUMBER_BITS - 1;
/** Every four bytes of entropy add one bit of checksum, and the 33 bits make three numbers. */
const GROUP = { bytes: 4, numbers: 3 } as const;
export const COUNTS = ENTROPY_BYTES.map((bytes) => bytes / GROUP.bytes * GROUP.numbers);
const STRETCHING = { c: 2048, dkLen: 64 } as const;

/** `entropy` has one of the lengths in `ENTROPY_BYTES`. */
export function encodeBackup(entropy: Uint8Array): number[] {
  if (!ENTROPY_BYTES.includes(entropy.length)) {
    throw new RangeError(`a backup cannot hold ${entropy.length} bytes`);
  }
  const groups = entropy.length / GROUP.bytes;
  const bits = toBigInt(entropy) << BigInt(groups) | checksumOf(entropy);
  const numberAt = (_: unknown, place: number): number =>
    Number(BigInt.asUintN(NUMBER_BITS, bits >> BigInt(place * NUMBER_BITS)));
  return Array.from({ length: groups * GROUP.numbers }, numberAt).reverse();
}

/**
 * The entropy of numbers set apart by spaces or commas, in brackets or not. They are a secret, so
 * a refusal never repeats one.
 */
export function restoreBackup(text: string): Uint8Array | Malformed {
  const numbers: string[] = text.match(/[^\s,[\]]+/g) ?? [];
  if (!COUNTS.includes(numbers.length)) {
    return new Malformed(`it has ${numbers.length} numbers, not one of ${COUNTS.join(", ")}`);
  }
  const bad = numbers.findIndex((number) => !/^\d+$/.test(number) || Number(number) > MAX_NUMBER);
  if (bad >= 0) return new Malformed(`number ${bad + 1} is not from 0 to ${MAX_NUMBER}`);

  const groups = numbers.length / GROUP.numbers;
  const bits = numbers.reduce((high, number) => high << BigInt(NUMBER_BITS) | BigInt(number), 0n);
  const entropy = fromBigInt(bits >> BigInt(groups), groups * GROUP.bytes);
  if (BigInt.asUintN(groups, bits) === checksumOf(entropy)) return entropy;
  return new Malformed("its checksum is wrong: a number is mistyped or out of place");
}

/** The proposal's own derivation. BIP-39 stretches the words where this stretches the entropy. */
export function backupSeed(entropy: Uint8Array, passphrase: string): Uint8Array {
  return pbkdf2(sha512, entropy, `mnemonic${passphrase}`.normalize("NFKD"), STRETCHING);
}

function checksumOf(entropy: Uint8Array): bigint {
  return BigInt(sha256(entropy)[0] >> (8 - entropy.length / GROUP.bytes));
}
