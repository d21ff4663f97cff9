/** A session as a list of events, each with what went in and what came of it. */

import { equalBytes } from "../../firmware/codec/bytes.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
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
  /** What `--fault` did to the wire since the event before, in words. `input` is the result. */
  faults?: string[];
  mishaps?: Mishap[];
  /** As the device sent them, before any fault. */
  outputs: Output[];
  /** A checksum of what it committed. */
  stored?: number;
  screen?: readonly string[];
  /** The message of a firmware bug. */
  crash?: string;
}

/** Hands over each event as it ends, before its output leaves. Returns the function that stops it. */
export function transcribe(board: Board, emit: (event: TracedEvent) => void): () => void {
  let event: TracedEvent | undefined;
  let faults: string[] | undefined;
  const begin = (input: Input): void => {
    event = { time: board.clock.now, input, faults, outputs: [] };
    faults = undefined;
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
    panelChanged: ({ screen }) => update({ screen }),
    mishap: (mishap) => update({ outputs: [], mishaps: [...event?.mishaps ?? [], mishap] }),
    storageFailed: () => update({ outputs: [] }),
    crashed: (error) => update({ outputs: [], crash: messageOf(error) }),
    ended() {
      if (event) emit(event);
      event = undefined;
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
  const contrast = (what: string, was: unknown, is: unknown): string =>
    `${what} was ${was ?? "none"}, and is now ${is ?? "none"}`;
  if (recorded.crash !== actual.crash) return contrast("the crash", recorded.crash, actual.crash);
  for (let index = 0; index < Math.max(recorded.outputs.length, actual.outputs.length); index++) {
    const [was, is] = [recorded.outputs.at(index), actual.outputs.at(index)];
    if (was && is && was.connector === is.connector && equalBytes(was.frame, is.frame)) continue;
    const offset = Math.max(0, was?.frame.findIndex((byte, at) => byte !== is?.frame[at]) ?? 0);
    const excerpt = (output?: Output): string | undefined =>
      output && formatHex(output.frame.subarray(offset, offset + EXCERPT_BYTES), " ");
    return contrast(`output frame ${index + 1}, from byte ${offset},`, excerpt(was), excerpt(is));
  }
  if (recorded.stored !== actual.stored) return "it stores something else than it did";
  const [was, is] = [recorded, actual].map(({ screen }) => screen && JSON.stringify(screen));
  return was === is ? undefined : contrast("the screen", was, is);
}

function checksumOf({ values, logs }: Changes): number {
  const parts = [...values.values(), ...[...logs.values()].flatMap(({ appended }) => appended)];
  return parts.reduce((sum, part) => Math.imul(sum, 31) + (part ? crc32(part) : 0) >>> 0, 0);
}
