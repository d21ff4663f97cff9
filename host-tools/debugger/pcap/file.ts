import { Failure } from "../../../firmware/errors.ts";
import { attempt } from "../../system/errors.ts";
import { statIfPresent } from "../../system/files.ts";
import { isPcapng, SIGNATURE_BYTES } from "./pcapng.ts";

const OWNER_ONLY = 0o600;

/** It replaces an older capture, and no other kind of file. */
export function writeCapture(path: string, blocks: Iterable<Uint8Array>): void {
  const existing = statIfPresent(path);
  if (existing?.isFile && existing.size > 0 && !isCaptureFile(path)) {
    throw new Failure(`${path} exists and is not a pcapng capture; choose another name`);
  }
  const options = { write: true, create: true, truncate: true, mode: OWNER_ONLY };
  using file = attempt(`create ${path}`, () => Deno.openSync(path, options));
  if (existing?.isFile && Deno.build.os !== "windows") {
    attempt(`make ${path} private`, () => Deno.chmodSync(path, OWNER_ONLY));
  }
  for (const block of blocks) {
    attempt(`write ${path}`, () => {
      for (let done = 0; done < block.length;) done += file.writeSync(block.subarray(done));
    });
  }
}

function isCaptureFile(path: string): boolean {
  using file = attempt(`open ${path}`, () => Deno.openSync(path));
  const signature = new Uint8Array(SIGNATURE_BYTES);
  file.readSync(signature);
  return isPcapng(signature);
}
