import type { Board } from "../../bus/board.ts";
import { type Beginning, type TracedEvent, transcribe } from "../../bus/trace/transcript.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { Failure } from "../../firmware/errors.ts";
import { contentsOf } from "../../firmware/storage.ts";
import { attempt, reasonOf } from "../system/errors.ts";
import { statIfPresent } from "../system/files.ts";
import {
  beginningLines,
  chainChecksum,
  encodeEvent,
  type Line,
  TRACE_FORMAT,
} from "./trace-format.ts";

const OWNER_ONLY = 0o600;
const SIGNATURE = `{"format":"${TRACE_FORMAT}"`;

/** Writes each line as it comes, so that a killed process leaves a trace that can be used. */
export class TraceWriter implements Disposable {
  private readonly file: Deno.FsFile;
  private checksum = 0;
  private broken = false;

  /** It replaces an older trace, and no other kind of file. */
  constructor(path: string, device: string, beginning: Beginning) {
    if (statIfPresent(path)?.size && !isTraceFile(path)) {
      throw new Failure(`${path} exists and is not a trace; choose another name`);
    }
    const options = { write: true, create: true, truncate: true, mode: OWNER_ONLY };
    this.file = attempt(`create ${path}`, () => Deno.openSync(path, options));
    attempt(`write ${path}`, () => {
      if (Deno.build.os !== "windows" && this.file.statSync().isFile) {
        Deno.chmodSync(path, OWNER_ONLY);
      }
      for (const line of beginningLines(device, beginning)) this.write(line);
    });
  }

  append(event: TracedEvent): void {
    if (!this.broken) this.write(encodeEvent(event));
  }

  [Symbol.dispose](): void {
    using _file = this.file;
    if (!this.broken) this.write({ end: true });
  }

  private write(line: Line): void {
    const json = JSON.stringify(line);
    this.checksum = chainChecksum(this.checksum, json);
    const bytes = encodeUtf8(`${json.slice(0, -1)},"check":${this.checksum}}\n`);
    this.broken = true;
    for (let done = 0; done < bytes.length;) done += this.file.writeSync(bytes.subarray(done));
    this.broken = false;
  }
}

/** For a board that is switched off. */
export function beginningOf({ clock, random, medium }: Board): Beginning {
  return { time: clock.now, entropy: random.save(), contents: contentsOf(medium) };
}

/** Records a board from before its power-on. A full disk ends the trace, and not the device. */
export function recordTrace(board: Board, path: string): Disposable {
  const held = new DisposableStack();
  const writer = held.use(new TraceWriter(path, board.device.name, beginningOf(board)));
  held.defer(transcribe(board, (event) => {
    try {
      writer.append(event);
    } catch (error) {
      board.observers.note(`the trace ends here: cannot write ${path}: ${reasonOf(error)}`);
    }
  }));
  return held;
}

export function isTraceFile(path: string): boolean {
  if (!statIfPresent(path)?.isFile) return false;
  using file = attempt(`open ${path}`, () => Deno.openSync(path));
  const start = new Uint8Array(2 * SIGNATURE.length + 2);
  file.readSync(start);
  // The zeros go so that one saved as UTF-16 is known too.
  return decodeUtf8(start.filter((byte) => byte > 0 && byte < 0x80)).startsWith(SIGNATURE);
}
