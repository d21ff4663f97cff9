/**
 * Judges a file from its first bytes, before SQLite sees it: opening a database can write to it,
 * and a file that is not ours to open must be left untouched.
 */

import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { Failure } from "../../firmware/errors.ts";
import { attempt } from "../system/errors.ts";
import { statIfPresent } from "../system/files.ts";

/** "SLDR", in the field that SQLite keeps for telling applications' files apart. */
export const APPLICATION_ID = 0x534c4452;
export const FORMAT_VERSION = 1;

const MAGIC = "SQLite format 3\0";
const HEADER_BYTES = 100;
const PAGE_SIZE_OFFSET = 16;
const PAGE_COUNT_OFFSET = 28;
const USER_VERSION_OFFSET = 60;
const APPLICATION_ID_OFFSET = 68;

export function checkHeader(path: string): void {
  const { bytes, size } = attempt(`open image ${path}`, () => readHeader(path));
  const header = new DataView(bytes.buffer);
  const foreign = new Failure(`${path} is not a Solderless image`);
  if (size === 0) throw new Failure(`${path} is empty, not a Solderless image`);
  if (decodeLatin1(bytes, 0, MAGIC.length) !== MAGIC) throw foreign;
  if (size < HEADER_BYTES) throw new Failure(`image ${path} is truncated: it has ${size} bytes`);
  if (header.getUint32(APPLICATION_ID_OFFSET) !== APPLICATION_ID) throw foreign;
  checkVersion(path, header.getUint32(USER_VERSION_OFFSET));

  // After a crash the missing pages may be in the write-ahead log, and only SQLite can tell.
  if (statIfPresent(`${path}-wal`)?.size) return;
  const expected = header.getUint16(PAGE_SIZE_OFFSET) * header.getUint32(PAGE_COUNT_OFFSET);
  if (size < expected) {
    throw new Failure(`image ${path} is truncated: it has ${size} of its ${expected} bytes`);
  }
}

export function checkVersion(path: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new Failure(
    `image ${path} is from a newer Solderless: its format is ${version}, ` +
      `and this release reads up to ${FORMAT_VERSION}`,
  );
}

function readHeader(path: string): { bytes: Uint8Array; size: number } {
  // Asked first, because opening a named pipe would wait for a writer.
  const { isFile, size } = Deno.statSync(path);
  if (!isFile) throw new Error("it is not a file");
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(HEADER_BYTES);
  file.readSync(bytes);
  return { bytes, size };
}
