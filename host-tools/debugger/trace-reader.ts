import type { Device } from "../../bus/device.ts";
import type { Beginning, TracedEvent } from "../../bus/trace/transcript.ts";
import { type Catalogue, DEVICES } from "../../devices/mod.ts";
import { parseJson } from "../../firmware/codec/json.ts";
import { Failure } from "../../firmware/errors.ts";
import { quote } from "../../firmware/suggest.ts";
import { loadDevice } from "../runtime/target.ts";
import { attempt } from "../system/errors.ts";
import { readLines } from "../system/files.ts";
import { Entry, eventIn, Malformed } from "./trace-fields.ts";
import { ChecksumChain, TRACE_VERSION } from "./trace-format.ts";
import { isTraceFile } from "./trace-writer.ts";

/** About two million events, all of which are held in memory. */
const MAX_TRACE_MEBIBYTES = 256;
const ENTROPY_BYTES = 40;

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
  checkFile(path);
  const lines = new Lines(path);
  try {
    const header = lines.demand();
    const device = await deviceOf(path, header, catalogue);
    const beginning = readBeginning(header, lines);
    return { device, beginning, ...readEvents(lines, device), alteredLine: lines.firstAltered };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new Failure(`trace ${path} is damaged at line ${lines.number}: ${error.message}`);
  } finally {
    lines.close();
  }
}

function checkFile(path: string): void {
  const { isFile, size } = attempt(`read ${path}`, () => Deno.statSync(path));
  if (!isFile) throw new Failure(`cannot read ${path}: it is not a file`);
  if (size === 0) throw new Failure(`${path} is empty, not a Solderless trace`);
  if (!isTraceFile(path)) throw new Failure(`${path} is not a Solderless trace`);
  if (size > MAX_TRACE_MEBIBYTES << 20) {
    throw new Failure(
      `trace ${path} is over ${MAX_TRACE_MEBIBYTES} MiB; ` +
        `head -c ${MAX_TRACE_MEBIBYTES}M gives a part that can be replayed`,
    );
  }
}

/** The version comes first, since the rest of a newer header may mean anything. */
function deviceOf(path: string, header: Entry, catalogue: Catalogue): Promise<Device> {
  const version = header.count("version");
  if (version === 0) throw new Malformed("there is no version 0");
  if (version > TRACE_VERSION) {
    throw new Failure(
      `trace ${path} is from a newer Solderless: its format is ${version}, ` +
        `and this release reads up to ${TRACE_VERSION}`,
    );
  }
  const name = header.text("device");
  if (Object.hasOwn(catalogue, name)) return loadDevice(name, catalogue);
  throw new Failure(`trace ${path} is of the device ${quote(name)}, which this release lacks`);
}

function readBeginning(header: Entry, lines: Lines): Beginning {
  const [time, entropy] = [header.time(), header.bytes("entropy")];
  if (entropy.length !== ENTROPY_BYTES) {
    throw new Malformed(`entropy must be ${ENTROPY_BYTES} bytes`);
  }
  const values = new Map<string, Uint8Array>();
  const logs = new Map<string, { first: number; next: number; appended: Uint8Array[] }>();
  let log;
  for (let line; !(line = lines.demand()).has("begin");) {
    if (line.has("cell")) values.set(line.text("cell"), line.bytes("value"));
    else if (line.has("log")) {
      const first = line.count("first");
      logs.set(line.text("log"), log = { first, next: first, appended: [] as Uint8Array[] });
    } else if (line.has("record") && log) {
      log.next = log.first + log.appended.push(line.bytes("record"));
    } else throw new Malformed("expected a cell, a log, a record of that log, or begin");
  }
  return { time, entropy, contents: { values, logs } };
}

function readEvents(lines: Lines, device: Device): Pick<Trace, "events" | "truncated"> {
  const events: TracedEvent[] = [];
  const faults: string[] = [];
  let line;
  while ((line = lines.next()) && !line.has("end")) {
    if (line.has("fault")) faults.push(line.text("fault"));
    else if (line.has("input")) {
      events.push(eventIn(line, device));
      attach(faults, events);
    } else throw new Malformed("expected an event, a fault, or end");
  }
  // A fault that no event follows is often why the session stopped, so it must not go unseen.
  attach(faults, events);
  if (lines.next()) throw new Malformed("it follows the end");
  return { events, truncated: line === undefined };
}

function attach(faults: string[], events: TracedEvent[]): void {
  const last = events.at(-1);
  if (last && faults.length > 0) last.faults = [...last.faults ?? [], ...faults.splice(0)];
}

/** A trace's lines in turn, each checked against its checksum. */
class Lines {
  /** Of the line last read, from 1. */
  number = 0;
  firstAltered: number | undefined;
  private readonly source: Iterator<{ text: string; complete: boolean }>;
  private readonly chain = new ChecksumChain();

  constructor(private readonly path: string) {
    this.source = readLines(path)[Symbol.iterator]();
  }

  next(): Entry | undefined {
    for (let step; !(step = this.source.next()).done;) {
      this.number++;
      const text = step.value.text.trim();
      const value = parseJson(text);
      // A line without its line feed may be half written, which is no damage.
      if (text === "" || (value === undefined && !step.value.complete)) continue;
      if (!this.chain.holds(text)) this.firstAltered ??= this.number;
      return new Entry(value, "the line");
    }
    return undefined;
  }

  /** The next line, where nothing can be replayed without it. */
  demand(): Entry {
    const line = this.next();
    if (line) return line;
    throw new Failure(`trace ${this.path} is truncated before its first event`);
  }

  close(): void {
    this.source.return?.();
  }
}
