/** Files that we write. Most of them hold a device's secrets. */

import { attempt } from "./errors.ts";

export const OWNER_ONLY = 0o600;

/** For a file that was there before, since a mode is given only to a new one. */
export function makePrivate(path: string): void {
  if (Deno.build.os !== "windows") Deno.chmodSync(path, OWNER_ONLY);
}

/** A file's first bytes, padded with zeros: enough to tell whether it is ours to replace. */
export function readSignature(path: string, length: number): Uint8Array {
  using file = attempt(`open ${path}`, () => Deno.openSync(path));
  const signature = new Uint8Array(length);
  file.readSync(signature);
  return signature;
}

export function writeAllSync(output: Pick<Deno.FsFile, "writeSync">, bytes: Uint8Array): void {
  let done = output.writeSync(bytes);
  while (done < bytes.length) done += output.writeSync(bytes.subarray(done));
}
