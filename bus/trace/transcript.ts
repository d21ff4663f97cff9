/** A session as a list of events, each with what went in and what came of it. */

import { equalBytes } from "../../firmware/codec/bytes.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { messageOf } from "../../firmware/errors.ts";
import type { Changes } from "../../firmware/storage.ts";
import type { Board } from "../board.ts";
import type { Input, Mishap } from "../input.ts";

const EXCERPT_BYTES = 16;

/** All that a board needs to run the same events again. It is switched off. */
export interface Beginning {
  readonly time: number;
  /** The state of its generator. */
  readonly entropy: Uint8Array;
  readonly contents: Changes;
}

export interface Output {
  readonly connector: number;
  readonly frame: Uint8Array;
}

export interface TracedEvent {
  readonly time: number;
  readonly input: Input;
  /** What `--fault` did since the event before ended, in words. `input` is the result. */
  faults?: string[];
  mishaps?: Mishap[];
  /** As the device sent them, before any fault. */
  outputs: Output[];
  /** A checksum of what it committed. */
  stored?: number;
  /** These two are there when the panel changed. */
  screen?: readonly string[];
  lit?: readonly string[];
  /** The message of a firmware bug. */
  crash?: string;
}

/** Hands over each event as it ends, before its output leaves. Returns the function that stops it. */
export function transcribe(board: Board, emit: (event: TracedEvent) => void): () => void {
  let event: TracedEvent | undefined;
  let faults: string[] | undefined;
  const begin = (input: Input): void => {
    event = { time: board.clock.now, input, outputs: [] };
  };
  const update = (change: Partial<TracedEvent>): void => void Object.assign(event ?? {}, change);

  return board.observers.add({
    handled: begin,
    expired: (timer, name) => begin({ timer, name }),
    frame(direction, connector, bytes, offset, length) {
      if (direction === "in") begin({ connector, frame: bytes.slice(offset, offset + length) });
    },
    fault: (text) => (faults ??= []).push(text),
    sent(connector, bytes, offset, length) {
      event?.outputs.push({ connector, frame: bytes.slice(offset, offset + length) });
    },
    committed: (changes) => update({ stored: checksumOf(changes) }),
    panelChanged: ({ screen, leds }) =>
      update({ screen: [...screen], lit: Object.keys(leds).filter((name) => leds[name]) }),
    mishap: (mishap) => update({ outputs: [], mishaps: [...event?.mishaps ?? [], mishap] }),
    storageFailed: () => update({ outputs: [] }),
    crashed: (error) => update({ outputs: [], crash: messageOf(error) }),
    ended() {
      if (faults) update({ faults });
      if (event) emit(event);
      event = faults = undefined;
    },
  });
}

/** Runs a recorded event again, on a board with nothing else attached. */
export function reenact(board: Board, { time, input, mishaps = [] }: TracedEvent): void {
  let commits = 0;
  board.clock.now = time;
  board.saboteur = () => mishaps[commits++];
  board.apply(input);
  board.saboteur = undefined;
}

/** How an event that was run again departs from its record, if it does. */
export function differenceBetween(recorded: TracedEvent, actual?: TracedEvent): string | undefined {
  if (actual === undefined) return "the input was not due, so nothing ran";
  return contrast("the crash", recorded.crash, actual.crash) ??
    differenceInOutputs(recorded.outputs, actual.outputs) ??
    (recorded.stored === actual.stored ? undefined : "it does not store what it stored then") ??
    contrast("the screen", recorded.screen, actual.screen) ??
    contrast("the list of lit LEDs", recorded.lit, actual.lit);
}

function differenceInOutputs(recorded: Output[], actual: Output[]): string | undefined {
  for (let index = 0; index < Math.max(recorded.length, actual.length); index++) {
    const [was, is] = [recorded.at(index), actual.at(index)];
    const name = `output frame ${index + 1}`;
    if (was && is && equalBytes(was.frame, is.frame)) {
      if (was.connector === is.connector) continue;
      return contrast(`the connector of ${name}`, was.connector, is.connector);
    }
    const offset = was && is ? commonLength(was.frame, is.frame) : 0;
    const excerpt = (output?: Output): string =>
      output && formatHex(output.frame.subarray(offset, offset + EXCERPT_BYTES), " ") || "none";
    return `${name}, from byte ${offset}, was ${excerpt(was)}, and is now ${excerpt(is)}`;
  }
  return undefined;
}

function commonLength(first: Uint8Array, second: Uint8Array): number {
  const offset = first.findIndex((byte, at) => byte !== second[at]);
  return offset < 0 ? first.length : offset;
}

function contrast(what: string, recorded: unknown, actual: unknown): string | undefined {
  const [was, is] = [recorded, actual].map((value) => JSON.stringify(value) ?? "none");
  return was === is ? undefined : `${what} was ${was}, and is now ${is}`;
}

/** Part of the trace format. It is a sum, so that the order of the writes does not count. */
function checksumOf({ values, logs }: Changes): number {
  let sum = 0;
  const add = (label: string, bytes?: Uint8Array): void => {
    const start = crc32(encodeUtf8(`${label}\n`));
    sum = sum + (bytes ? crc32(bytes, start) : start) >>> 0;
  };
  for (const [key, value] of values) add(`${value ? "write" : "remove"} ${key}`, value);
  for (const [log, { first, next, appended }] of logs) {
    const start = next - appended.length;
    add(`keep ${log} ${first}`);
    appended.forEach((record, index) => add(`append ${log} ${start + index}`, record));
  }
  return sum;
}
