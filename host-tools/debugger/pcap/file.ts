import { Failure } from "../../../firmware/errors.ts";
import { attempt } from "../../system/errors.ts";
import { statIfPresent } from "../../system/files.ts";
import { makePrivate, OWNER_ONLY, readSignature, writeAllSync } from "../../system/output-file.ts";
import { isPcapng, SIGNATURE_BYTES } from "./pcapng.ts";

/** It replaces an older capture, and no other kind of file. */
export function writeCapture(path: string, blocks: Iterable<Uint8Array>): void {
  const existing = statIfPresent(path);
  if (existing?.isFile && existing.size > 0 && !isPcapng(readSignature(path, SIGNATURE_BYTES))) {
    throw new Failure(`${path} exists and is not a pcapng capture; choose another name`);
  }
  const options = { write: true, create: true, truncate: true, mode: OWNER_ONLY };
  using file = attempt(`create ${path}`, () => Deno.openSync(path, options));
  if (existing?.isFile) attempt(`make ${path} private`, () => makePrivate(path));
  for (const block of blocks) attempt(`write ${path}`, () => writeAllSync(file, block));
}
