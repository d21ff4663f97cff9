import { formatHex } from "../../../firmware/codec/hex.ts";
import { BACKUP_BYTES, checkHeader, HEADER_BYTES, openBackup, sealBackup } from "../backup-file.ts";
import { type Commands, type Context, type Outcome, Question } from "../command.ts";
import { invalid, Refusal } from "../errors.ts";
import type { Backup } from "../session.ts";
import { type Block, BLOCK_BYTES, readBlock, readRange } from "./block.ts";

const NO_KEY = Object.freeze(new Refusal("noBackupKey", "send BackupKey first"));

export const BACKUP_COMMANDS: Commands = {
  BackupKey: { access: "unlocked", run: setKey },
  BackupBlockRead: { access: "unlocked", run: readBackup },
  BackupBlockWrite: { access: "administrator", run: writeBackup },
};

function setKey({ session, answers: [key] }: Context): Outcome {
  if (key === undefined) return new Question("backup-key", ["Enter backup key"]);
  if (key === "") return new Refusal("noBackupKey", "the user typed an empty key");
  session.backup = { key };
  return { Size: BACKUP_BYTES, BlockSize: BLOCK_BYTES };
}

/** Address 0 takes a snapshot, so that a file is of one moment. */
function readBackup({ session, request, hardware }: Context): Outcome {
  const { backup } = session;
  if (backup === undefined) return NO_KEY;
  const range = readRange(request, BACKUP_BYTES);
  if (range instanceof Refusal) return range;
  if (range.start === 0 || backup.outgoing === undefined) {
    backup.outgoing = sealBackup(session.readVault(), backup.key, hardware.random);
  }
  return { Data: formatHex(backup.outgoing.subarray(range.start, range.end)) };
}

/** Nothing changes until the last block, so a restore is whole or not at all. */
function writeBackup({ session, request }: Context): Outcome {
  const { backup } = session;
  if (backup === undefined) return NO_KEY;
  const block = readBlock(request, BACKUP_BYTES);
  if (block instanceof Refusal) return block;
  const file = gather(backup, block);
  if (file instanceof Refusal) return file;
  if (block.end < BACKUP_BYTES) return {};
  backup.incoming = undefined;
  const vault = openBackup(file, backup.key);
  if (vault instanceof Refusal) return vault;
  session.save(vault);
  return {};
}

/** Adds a block to the file so far. A host may repeat a block, but not skip one. */
function gather(backup: Backup, { start, end, data }: Block): Uint8Array | Refusal {
  const incoming = backup.incoming ??= { bytes: new Uint8Array(BACKUP_BYTES), length: 0 };
  if (start > incoming.length) return invalid("Addr", `${incoming.length}: blocks go in order`);
  incoming.bytes.set(data, start);
  const endsHeader = start < HEADER_BYTES && end >= HEADER_BYTES;
  const refusal = endsHeader ? checkHeader(incoming.bytes, backup.key) : undefined;
  incoming.length = refusal ? 0 : end;
  return refusal ?? incoming.bytes;
}
