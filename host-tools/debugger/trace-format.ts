/** The lines of a trace file, which docs/traces.md describes. */

import type { Input, Mishap } from "../../bus/input.ts";
import type { Beginning, TracedEvent } from "../../bus/trace/transcript.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";

export const TRACE_FORMAT = "solderless-trace";
export const TRACE_VERSION = 1;

export interface HeaderLine {
  readonly format: string;
  readonly version: number;
  readonly device: string;
  readonly time: number;
  readonly entropy: string;
}

export interface EventLine extends Omit<TracedEvent, "input" | "outputs"> {
  readonly input: Exclude<Input, { frame: Uint8Array }> | { connector: number; frame: string };
  readonly outputs: readonly (readonly [connector: number, frame: string])[];
}

export type Line =
  | HeaderLine
  | { readonly cell: string; readonly value: string }
  | { readonly log: string; readonly first: number }
  /** The next record of the log named last. */
  | { readonly record: string }
  /** The image is complete, and the events begin. */
  | { readonly begin: true }
  | EventLine
  | { readonly end: true };

export function* beginningLines(device: string, beginning: Beginning): Generator<Line> {
  const { time, entropy, contents } = beginning;
  yield { format: TRACE_FORMAT, version: TRACE_VERSION, device, time, entropy: entropy.toHex() };
  for (const [cell, value] of contents.values) if (value) yield { cell, value: value.toHex() };
  for (const [log, { first, appended }] of contents.logs) {
    yield { log, first };
    for (const record of appended) yield { record: record.toHex() };
  }
  yield { begin: true };
}

export function encodeEvent(event: TracedEvent): EventLine {
  const { input, outputs } = event;
  return {
    ...event,
    input: "frame" in input ? { connector: input.connector, frame: input.frame.toHex() } : input,
    outputs: outputs.map(({ connector, frame }) => [connector, frame.toHex()]),
  };
}

/** Throws if the line does not have an event's shape. */
export function decodeEvent(line: EventLine): TracedEvent {
  const { time, input, faults, mishaps, outputs, stored, screen, crash } = line;
  const known = ["frame", "timer", "power", "button", "signal"].some((kind) => kind in input);
  if (!known || !Number.isFinite(time)) throw new Error("not an event");
  return {
    time,
    input: "frame" in input ? { ...input, frame: Uint8Array.fromHex(input.frame) } : input,
    faults: faults?.map(String),
    mishaps: mishaps?.map((mishap: Mishap) => ({ ...mishap })),
    outputs: outputs.map(([connector, frame]) => ({ connector, frame: Uint8Array.fromHex(frame) })),
    stored,
    screen: screen?.map(String),
    crash,
  };
}

/** Each line's checksum covers the one before, so that a line taken out or moved shows too. */
export function chainChecksum(previous: number, json: string): number {
  return (crc32(encodeUtf8(json)) ^ Math.imul(previous, 31)) >>> 0;
}
