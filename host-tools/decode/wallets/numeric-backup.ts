/** "Numeric Chunk Encoding for Deterministic Wallet Backups". */

import { Malformed } from "../../../firmware/codec/malformed.ts";
import { masterFingerprint } from "../../../firmware/coins/derivation.ts";
import { encodeMnemonic, mnemonicSeed } from "../../../firmware/coins/mnemonic.ts";
import {
  BACKUP_WARNING,
  backupSeed,
  COUNTS,
  MAX_NUMBER,
  restoreBackup,
} from "../../../firmware/coins/numeric-backup.ts";
import { DecodeError, type Field, type Format, type Options } from "../format.ts";
import { secret } from "./secret.ts";

/** A number too few or too many still counts, so that the user is told of it. */
const MARKS = /^\[?\s*\d{1,4}([\s,]+\d{1,4}){10,24}[\s,]*\]?$/;
const SPACED_HEX = /^\d\d([\s,]+\d\d)*$/;

export const format: Format = {
  recognises: (input) => MARKS.test(input.text()) && !SPACED_HEX.test(input.text()),
  decode(input, options) {
    const text = input.text();
    const count = { name: "numbers", offset: 0, length: text.length, value: countNumbers(text) };
    const entropy = restoreBackup(text);
    if (entropy instanceof Malformed) {
      return { fields: [count], checks: [{ name: "checksum", ok: false, detail: entropy.reason }] };
    }
    const fields = [count, ...describeWallets(entropy, options)];
    return { fields, checks: [{ name: "checksum", ok: true }] };
  },
};

/** The numbers are a secret, so a refusal never repeats one. */
function countNumbers(text: string): number {
  const most = Math.max(...COUNTS);
  let count = 0;
  for (const { 0: word, index } of text.matchAll(/[^\s,[\]]+/g)) {
    if (++count > most) throw new DecodeError(index, `a backup has at most ${most} numbers`);
    if (!/^\d+$/.test(word) || Number(word) > MAX_NUMBER) {
      throw new DecodeError(index, `number ${count} is not from 0 to ${MAX_NUMBER}`);
    }
  }
  if (COUNTS.includes(count)) return count;
  throw new DecodeError(text.length, `it has ${count} numbers, not one of ${COUNTS.join(", ")}`);
}

function describeWallets(entropy: Uint8Array, options: Options): Field[] {
  const passphrase = options.text("passphrase") ?? "";
  const words = encodeMnemonic(entropy);
  const walletOf = (seed: Uint8Array): Field[] => [
    { name: "seed", ...secret(seed.toHex(), options) },
    { name: "master fingerprint", value: masterFingerprint(seed) },
  ];
  const fromWords = walletOf(mnemonicSeed(words, passphrase));
  return [
    { name: "entropy", ...secret(entropy.toHex(), options) },
    ...walletOf(backupSeed(entropy, passphrase)),
    { name: "BIP-39", fields: [{ name: "words", ...secret(words, options) }, ...fromWords] },
    { name: "warning", value: BACKUP_WARNING },
  ];
}
