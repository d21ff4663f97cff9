import type { Device } from "../../bus/device.ts";
import type { Beginning, TracedEvent } from "../../bus/trace/transcript.ts";
import { type Catalogue, DEVICES } from "../../devices/mod.ts";
import { parseJson } from "../../firmware/codec/json.ts";
import { Failure } from "../../firmware/errors.ts";
import { loadDevice } from "../runtime/target.ts";
import { readLines } from "../system/files.ts";
import {
  chainChecksum,
  decodeEvent,
  type HeaderLine,
  type Line,
  TRACE_VERSION,
} from "./trace-format.ts";
import { isTraceFile } from "./trace-writer.ts";

const CHECK = /,"check":(\d+)\}$/;

export interface Trace {
  readonly device: Device;
  readonly beginning: Beginning;
  readonly events: TracedEvent[];
  /** It has no last line: its process was killed, or the file was cut short. */
  readonly truncated: boolean;
  /** The first line that fails its checksum. */
  readonly alteredLine?: number;
}

export async function readTrace(path: string, catalogue: Catalogue = DEVICES): Promise<Trace> {
  const lines = readLines(path);
  if (!isTraceFile(path)) throw new Failure(`${path} is not a Solderless trace`);
  const parser = new Parser(path);
  for (const { text, complete } of lines) parser.take(text, complete);
  const { header, begun, values, logs, events, ended, alteredLine } = parser;
  if (!header || !begun) throw new Failure(`trace ${path} is truncated before its first event`);
  if (!Object.hasOwn(catalogue, header.device)) {
    throw new Failure(`trace ${path} is of a ${header.device}, which needs a newer Solderless`);
  }
  const beginning = { time: header.time, entropy: parser.entropy, contents: { values, logs } };
  const device = await loadDevice(header.device, catalogue);
  return { device, beginning, events, truncated: !ended, alteredLine };
}

class Parser {
  header: HeaderLine | undefined;
  entropy: Uint8Array = new Uint8Array();
  readonly values = new Map<string, Uint8Array>();
  readonly logs = new Map<string, { first: number; next: number; appended: Uint8Array[] }>();
  readonly events: TracedEvent[] = [];
  begun = false;
  ended = false;
  alteredLine: number | undefined;
  private lineNumber = 0;
  private checksum = 0;
  private log = "";

  constructor(private readonly path: string) {}

  /** A line without its line feed may be half written, which is no damage. */
  take(text: string, complete: boolean): void {
    this.lineNumber++;
    const line = parseJson(text) as Line | undefined;
    if (text.trim() === "" || (line === undefined && !complete)) return;
    try {
      this.interpret(line!);
    } catch (error) {
      if (error instanceof Failure) throw error;
      throw new Failure(`trace ${this.path} is damaged at line ${this.lineNumber}`);
    }
    const expected = chainChecksum(this.checksum, text.trim().replace(CHECK, "}"));
    this.checksum = Number(CHECK.exec(text.trim())?.[1]);
    if (this.checksum !== expected) this.alteredLine ??= this.lineNumber;
  }

  private interpret(line: Line): void {
    if ("input" in line) this.events.push(decodeEvent(line));
    else if ("cell" in line) this.values.set(line.cell, Uint8Array.fromHex(line.value));
    else if ("log" in line) {
      this.logs.set(this.log = line.log, { first: line.first, next: line.first, appended: [] });
    } else if ("record" in line) {
      const log = this.logs.get(this.log)!;
      log.next = log.first + log.appended.push(Uint8Array.fromHex(line.record));
    } else if ("begin" in line) this.begun = true;
    else if ("end" in line) this.ended = true;
    else this.takeHeader(line);
  }

  private takeHeader(header: HeaderLine): void {
    if (header.version > TRACE_VERSION) {
      throw new Failure(
        `trace ${this.path} is from a newer Solderless: its format is ${header.version}, ` +
          `and this release reads up to ${TRACE_VERSION}`,
      );
    }
    this.entropy = Uint8Array.fromHex(header.entropy);
    this.header = header;
  }
}
