/** The lines of a trace file, which docs/traces.md describes. Every later release must read them. */

import type { Beginning, TracedEvent } from "../../bus/trace/transcript.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";

export const TRACE_FORMAT = "solderless-trace";
export const TRACE_VERSION = 1;

const SEAL = /,"check":(\d+)\}$/;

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

  /** The text of the next line, with its checksum and its line feed. */
  seal(line: object): string {
    const covered = JSON.stringify(line).slice(0, -1);
    this.checksum = crc32(encodeUtf8(covered), this.checksum);
    return `${covered},"check":${this.checksum}}\n`;
  }

  /** Whether `text` is the next line as it was sealed. */
  holds(text: string): boolean {
    const seal = SEAL.exec(text);
    this.checksum = crc32(encodeUtf8(text.slice(0, seal?.index)), this.checksum);
    return seal?.[1] === `${this.checksum}`;
  }
}
