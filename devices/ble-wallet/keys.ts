/** The wallet's one secret: its seed, and the words or numbers that it came from. */
import type { Factory, Facts } from "../../bus/device.ts";
import { Cell } from "../../firmware/cell.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { masterFingerprint } from "../../firmware/coins/derivation.ts";
import { encodeMnemonic, mnemonicSeed, parseMnemonic } from "../../firmware/coins/mnemonic.ts";
import {
  BACKUP_WARNING,
  backupSeed,
  encodeBackup,
  restoreBackup,
} from "../../firmware/coins/numeric-backup.ts";
import { UsageError } from "../../firmware/errors.ts";
import { TEXT, type ValuesOf } from "../../firmware/fields.ts";
import type { Settings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";

/** Makes twelve words. */
const NEW_ENTROPY_BYTES = 16;
/** Taken as any text and checked at the factory, where a refusal can say which word is wrong. */
const SECRET_TEXT = { format: TEXT, optional: true, secret: true, factory: true } as const;

export const KEY_SETTINGS = {
  mnemonic: {
    ...SECRET_TEXT,
    summary: "12 to 24 English BIP-39 words to restore; 12 random ones if not given",
  },
  passphrase: { ...SECRET_TEXT, summary: "the passphrase that goes with the words or numbers" },
  "numeric-backup": {
    ...SECRET_TEXT,
    summary: `12 to 24 numbers to restore in place of words; ${BACKUP_WARNING}`,
  },
} as const satisfies Settings;

interface Keys {
  readonly source: "mnemonic" | "numeric-backup";
  /** The words or the numbers. */
  readonly backup: string;
  readonly hasPassphrase: boolean;
  /** In hex. */
  readonly seed: string;
}

const KEYS = new Cell<Keys>("keys");

export function createKeys(settings: ValuesOf<typeof KEY_SETTINGS>, factory: Factory): void {
  const { mnemonic, passphrase = "", "numeric-backup": numbers } = settings;
  if (mnemonic !== undefined && numbers !== undefined) {
    throw new UsageError(`set mnemonic or numeric-backup, not both: ${BACKUP_WARNING}`);
  }
  const keys = numbers === undefined
    ? fromWords(mnemonic ?? encodeMnemonic(factory.random.bytes(NEW_ENTROPY_BYTES)), passphrase)
    : fromNumbers(numbers, passphrase);
  KEYS.write(factory.storage, keys);
}

export function readSeed(storage: StorageReader): Uint8Array {
  return Uint8Array.fromHex(KEYS.require(storage).seed);
}

export function describeKeys(storage: StorageReader, secrets: boolean): Facts {
  const { source, backup, hasPassphrase, seed } = KEYS.require(storage);
  return {
    source,
    fingerprint: masterFingerprint(Uint8Array.fromHex(seed)),
    hasPassphrase,
    ...source === "numeric-backup" && { warning: BACKUP_WARNING },
    ...secrets && { backup, seed },
  };
}

function fromWords(text: string, passphrase: string): Keys {
  const backup = accepted("mnemonic", parseMnemonic(text));
  const seed = mnemonicSeed(backup, passphrase).toHex();
  return { source: "mnemonic", backup, hasPassphrase: passphrase !== "", seed };
}

function fromNumbers(text: string, passphrase: string): Keys {
  const entropy = accepted("numeric-backup", restoreBackup(text));
  const backup = encodeBackup(entropy).join(" ");
  const seed = backupSeed(entropy, passphrase).toHex();
  return { source: "numeric-backup", backup, hasPassphrase: passphrase !== "", seed };
}

function accepted<Value>(setting: string, value: Value | Malformed): Value {
  if (!(value instanceof Malformed)) return value;
  throw new UsageError(`setting ${setting} cannot be restored: ${value.reason}`);
}
