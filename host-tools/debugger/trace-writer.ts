import type { Board } from "../../bus/board.ts";
import { type Beginning, type TracedEvent, transcribe } from "../../bus/trace/transcript.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { Failure } from "../../firmware/errors.ts";
import { contentsOf } from "../../firmware/storage.ts";
import { attempt, failure } from "../system/errors.ts";
import { statIfPresent } from "../system/files.ts";
import { makePrivate, OWNER_ONLY, readSignature, writeAllSync } from "../system/output-file.ts";
import { beginningLines, ChecksumChain, eventLine, TRACE_FORMAT } from "./trace-format.ts";

const SIGNATURE = new RegExp(`^\\s*\\{\\s*"format":\\s*"${TRACE_FORMAT}"`);
const SIGNATURE_BYTES = 128;
/** SQLite keeps an image's latest writes in these, which may be empty or not there yet. */
const IMAGE_COMPANION = /^(.+)-(?:wal|shm|journal)$/s;

/** Writes each line as it comes, so that a killed process leaves a trace that can be used. */
export class TraceWriter implements Disposable {
  private readonly file: Deno.FsFile;
  private readonly chain = new ChecksumChain();
  /** A write failed, and may have left half a line, which nothing must follow. */
  private broken = false;

  /** It replaces an older trace, and no other kind of file. */
  constructor(private readonly path: string, device: string, beginning: Beginning) {
    using opening = new DisposableStack();
    this.file = opening.use(claim(path));
    for (const line of beginningLines(device, beginning)) this.write(line);
    opening.move();
  }

  append(event: TracedEvent): void {
    for (const text of event.faults ?? []) this.appendFault(event.time, text);
    this.appendWithoutFaults(event);
  }

  appendWithoutFaults(event: TracedEvent): void {
    this.write(eventLine(event));
  }

  appendFault(time: number, fault: string): void {
    this.write({ time, fault });
  }

  [Symbol.dispose](): void {
    using _file = this.file;
    this.write({ end: true });
  }

  private write(line: object): void {
    if (this.broken) return;
    const bytes = this.chain.seal(line);
    try {
      writeAllSync(this.file, bytes);
    } catch (error) {
      this.broken = true;
      throw failure(`write ${this.path}`, error);
    }
  }
}

/** Opens the file empty, for its owner's eyes and this writer alone. */
function claim(path: string): Deno.FsFile {
  const found = statIfPresent(path);
  if (found && !(found.isFile && found.size === 0) && !isTraceFile(path)) {
    throw new Failure(`${path} exists and is not a trace; choose another name`);
  }
  const [, image] = IMAGE_COMPANION.exec(path) ?? [];
  if (image && statIfPresent(image)) {
    throw new Failure(`${path} would be taken for a part of ${image}; choose another name`);
  }
  return attempt(`create ${path}`, () => {
    using opening = new DisposableStack();
    const file = opening.use(Deno.openSync(path, { write: true, create: true, mode: OWNER_ONLY }));
    if (!file.tryLockSync(true)) throw new Failure(`another run is recording ${path}`);
    makePrivate(path);
    file.truncateSync();
    opening.move();
    return file;
  });
}

/** For a board that is switched off. */
export function beginningOf({ clock, random, medium }: Board): Beginning {
  return { time: clock.now, entropy: random.save(), contents: contentsOf(medium) };
}

/** Records a board from before its power-on. A full disk ends the trace, and not the device. */
export function recordTrace(board: Board, path: string): Disposable {
  const { clock, device, observers } = board;
  const writer = new TraceWriter(path, device.name, beginningOf(board));
  const guard = (write: () => void): void => {
    try {
      write();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      observers.note(`the trace ends here: ${error.message}`);
    }
  };
  const held = new DisposableStack();
  held.defer(() => guard(() => writer[Symbol.dispose]()));
  // A fault is written at once, since one that loses a reply may be the last thing to happen.
  held.defer(observers.add({ fault: (text) => guard(() => writer.appendFault(clock.now, text)) }));
  held.defer(transcribe(board, (event) => guard(() => writer.appendWithoutFaults(event))));
  return held;
}

export function isTraceFile(path: string): boolean {
  if (!statIfPresent(path)?.isFile) return false;
  const start = readSignature(path, SIGNATURE_BYTES);
  // Only ASCII is kept, so that one saved as UTF-16 or with a BOM is known too.
  return SIGNATURE.test(decodeLatin1(start.filter((byte) => byte > 0 && byte < 0x80)));
}
