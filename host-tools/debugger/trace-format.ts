/** The lines of a trace file, which docs/traces.md describes. Every later release must read them. */

import type { Beginning, TracedEvent } from "../../bus/trace/transcript.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";

export const TRACE_FORMAT = "solderless-trace";
export const TRACE_VERSION = 1;

const SEAL = /,"check":(\d+)\}$/;
const MAX_SEAL_BYTES = ',"check":4294967295}\n'.length;
const MAX_BYTES_PER_CHARACTER = 3;
const USUAL_LINE_BYTES = 16 * 1024;
const encoder = new TextEncoder();

export function* beginningLines(device: string, beginning: Beginning): Generator<object> {
  const { time, entropy, contents } = beginning;
  yield { format: TRACE_FORMAT, version: TRACE_VERSION, device, time, entropy: entropy.toHex() };
  for (const [cell, value] of contents.values) if (value) yield { cell, value: value.toHex() };
  for (const [log, { first, appended }] of contents.logs) {
    yield { log, first };
    for (const record of appended) yield { record: record.toHex() };
  }
  yield { begin: true };
}

/** Each field is named, so that a change to `TracedEvent` cannot change the format unnoticed. */
export function eventLine(event: TracedEvent): object {
  const { time, input, mishaps, outputs, stored, screen, lit, crash } = event;
  return {
    time,
    input: "frame" in input ? inHex(input) : input,
    mishaps,
    outputs: outputs.map(inHex),
    stored,
    screen,
    lit,
    crash,
  };
}

function inHex({ connector, frame }: { connector: number; frame: Uint8Array }): object {
  return { connector, frame: frame.toHex() };
}

/** Each line's checksum goes on from the one before, so that a line taken out or moved shows too. */
export class ChecksumChain {
  private checksum = 0;
  /** Reused, since allocating for each line is a large part of what tracing would cost. */
  private readonly buffer = new Uint8Array(USUAL_LINE_BYTES);

  /** The next line, with its checksum and its line feed. The bytes are valid until the next call. */
  seal(line: object): Uint8Array {
    const json = JSON.stringify(line);
    const room = MAX_BYTES_PER_CHARACTER * json.length + MAX_SEAL_BYTES;
    const bytes = room <= this.buffer.length ? this.buffer : new Uint8Array(room);
    // The seal takes the place of the closing brace.
    let length = encoder.encodeInto(json, bytes).written - 1;
    this.checksum = crc32(bytes.subarray(0, length), this.checksum);
    const seal = `,"check":${this.checksum}}\n`;
    for (let index = 0; index < seal.length; index++) bytes[length++] = seal.charCodeAt(index);
    return bytes.subarray(0, length);
  }

  /** Whether `text` is the next line as it was sealed. */
  holds(text: string): boolean {
    const seal = SEAL.exec(text);
    this.checksum = crc32(encodeUtf8(text.slice(0, seal?.index)), this.checksum);
    return seal?.[1] === `${this.checksum}`;
  }
}
