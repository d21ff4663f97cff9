/** Numeric backups. The protocol never carries a secret, so these run on the host alone. */
import { addressesOf } from "../../../devices/ble-wallet/chains.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { masterFingerprint } from "../../../firmware/coins/derivation.ts";
import {
  BACKUP_WARNING,
  backupSeed,
  encodeBackup,
  ENTROPY_BYTES,
  restoreBackup,
} from "../../../firmware/coins/numeric-backup.ts";
import { parseHex } from "../../../firmware/codec/hex.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { type Format, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";

const ENTROPY: Format<Uint8Array> = {
  expects: "16, 20, 24, 28 or 32 bytes in hex",
  parse(text) {
    const bytes = parseHex(text);
    return bytes && ENTROPY_BYTES.includes(bytes.length) ? bytes : undefined;
  },
};

const encode = defineOperation({
  summary: `write entropy as a numeric backup; ${BACKUP_WARNING}`,
  parameters: {
    entropy: {
      summary: "the entropy; 16 random bytes if not given",
      format: ENTROPY,
      optional: true,
      secret: true,
    },
  },
  run(_session, { entropy = crypto.getRandomValues(new Uint8Array(ENTROPY_BYTES[0])) }) {
    return { numbers: encodeBackup(entropy).join(" "), warning: BACKUP_WARNING };
  },
});

const restore = defineOperation({
  summary:
    `check a numeric backup and show its wallet, leaving the device as it is; ${BACKUP_WARNING}`,
  parameters: {
    numbers: { summary: "12 to 24 numbers from 0 to 2047", format: TEXT, secret: true },
    passphrase: { summary: "their passphrase", format: TEXT, optional: true, secret: true },
  },
  run(_session, { numbers, passphrase = "" }) {
    const entropy = restoreBackup(numbers);
    if (entropy instanceof Malformed) {
      throw new UsageError(`the backup cannot be restored: ${entropy.reason}`);
    }
    const seed = backupSeed(entropy, passphrase);
    return {
      entropy: entropy.toHex(),
      seed: seed.toHex(),
      fingerprint: masterFingerprint(seed),
      addresses: addressesOf(seed),
      warning: BACKUP_WARNING,
    };
  },
});

export const BACKUP_OPERATIONS: Operations = { "encode-backup": encode, "restore-backup": restore };
