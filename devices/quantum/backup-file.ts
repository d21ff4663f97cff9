/**
 * A stand-in for the vendor's unpublished format, of the same size: a mark, a salt and a key check,
 * then the vault as JSON padded with spaces, under AES-256-GCM.
 */

import { gcm } from "@noble/ciphers/aes.js";
import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { decodeStored, encodeStored } from "../../firmware/cell.ts";
import { concatenate, equalBytes } from "../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Random } from "../../firmware/random.ts";
import { Refusal } from "./errors.ts";
import type { Vault } from "./memory.ts";

export const BACKUP_BYTES = 131584;
const MARK = encodeUtf8("QUANTUM1");
const SALT_BYTES = 16;
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const CHECK_BYTES = 8;
const TAG_BYTES = 16;
export const HEADER_BYTES = MARK.length + SALT_BYTES + CHECK_BYTES;
const ITERATIONS = 2048;
const SPACE = 0x20;

interface Keys {
  readonly cipher: ReturnType<typeof gcm>;
  /** Tells a wrong key from a damaged file. */
  readonly check: Uint8Array;
}

export function sealBackup(vault: Vault, key: string, random: Random): Uint8Array {
  const salt = random.bytes(SALT_BYTES);
  const { cipher, check } = deriveKeys(key, salt);
  const content = new Uint8Array(BACKUP_BYTES - HEADER_BYTES - TAG_BYTES).fill(SPACE);
  content.set(encodeStored(vault));
  return concatenate([MARK, salt, check, cipher.encrypt(content)]);
}

export function checkHeader(file: Uint8Array, key: string): Refusal | undefined {
  if (!equalBytes(file.subarray(0, MARK.length), MARK)) {
    return new Refusal("backupFormat", "the file is not a backup of an emulated QUANTUM");
  }
  const check = file.subarray(HEADER_BYTES - CHECK_BYTES, HEADER_BYTES);
  if (equalBytes(check, deriveKeys(key, saltOf(file)).check)) return undefined;
  return new Refusal("wrongBackupKey", "the backup was made with another key");
}

export function openBackup(file: Uint8Array, key: string): Vault | Refusal {
  const { cipher } = deriveKeys(key, saltOf(file));
  try {
    return decodeStored<Vault>(cipher.decrypt(file.subarray(HEADER_BYTES)), "backup");
  } catch {
    return new Refusal("backupFormat", "the backup is damaged; nothing was restored");
  }
}

function saltOf(file: Uint8Array): Uint8Array {
  return file.subarray(MARK.length, MARK.length + SALT_BYTES);
}

function deriveKeys(key: string, salt: Uint8Array): Keys {
  const bytes = pbkdf2(sha512, encodeUtf8(key), salt, { c: ITERATIONS, dkLen: sha512.outputLen });
  const nonce = bytes.slice(KEY_BYTES, KEY_BYTES + NONCE_BYTES);
  return { cipher: gcm(bytes.slice(0, KEY_BYTES), nonce), check: bytes.slice(-CHECK_BYTES) };
}
