import { MAX_JSON_DEPTH, nestingOf } from "../../firmware/codec/json.ts";
import { decodeTextFile, guessEncoding } from "../../firmware/codec/text.ts";
import { messageOf, UsageError } from "../../firmware/errors.ts";
import { attempt, reasonOf } from "./errors.ts";

/** Far above any script or argument file, and still quick to refuse. */
export const MAX_INPUT_BYTES = 64 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** Reads a file that the user named. A dash is standard input. */
export function readInput(path: string): Uint8Array {
  try {
    using file = path === "-" ? undefined : Deno.openSync(path);
    return readAll(file ?? Deno.stdin);
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${reasonOf(error)}`);
  }
}

export function readText(path: string): string {
  const text = decodeTextFile(readInput(path));
  if (text === undefined) throw new UsageError(`${path} is not UTF-8 or UTF-16 text`);
  return text;
}

/** The lines of a text file of any size. Only the last can be incomplete, with no line ending. */
export function readLines(path: string): Iterable<{ text: string; complete: boolean }> {
  const file = attempt(`read ${path}`, () => Deno.openSync(path));
  return (function* () {
    using _file = file;
    const chunk = new Uint8Array(CHUNK_BYTES);
    let decoder: TextDecoder | undefined;
    let rest = "";
    let afterReturn = false;
    for (let count; (count = attempt(`read ${path}`, () => file.readSync(chunk))) !== null;) {
      decoder ??= new TextDecoder(guessEncoding(chunk));
      const text = decoder.decode(chunk.subarray(0, count), { stream: true });
      // A chunk may end between the two characters of one line ending.
      const lines = (afterReturn ? text.replace(/^\n/, "") : text).split(/\r\n?|\n/);
      afterReturn = text.endsWith("\r");
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      if (rest.length > 2 * MAX_INPUT_BYTES) throw new UsageError(`${path} has an endless line`);
      for (const text of lines) yield { text, complete: true };
    }
    yield { text: rest, complete: false };
  })();
}

export function readJson(path: string): unknown {
  const text = readText(path);
  if (nestingOf(text) > MAX_JSON_DEPTH) {
    throw new UsageError(`${path} is nested more than ${MAX_JSON_DEPTH} levels deep`);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`${path} is not JSON: ${messageOf(error)}`);
  }
}

/** What is at a path, following links; undefined if nothing is. */
export function statIfPresent(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

export function removeIfPresent(path: string): void {
  try {
    Deno.removeSync(path);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Counts as it reads, because a pipe or a device has no size to ask for. */
function readAll(source: { readSync(target: Uint8Array): number | null }): Uint8Array {
  let bytes = new Uint8Array(CHUNK_BYTES);
  let length = 0;
  for (let count; (count = source.readSync(bytes.subarray(length))) !== null;) {
    length += count;
    if (length > MAX_INPUT_BYTES) throw new Error(`it is over ${MAX_INPUT_BYTES >> 20} MiB`);
    if (length === bytes.length) bytes = new Uint8Array(bytes.buffer.transfer(2 * length));
  }
  return bytes.subarray(0, length);
}
