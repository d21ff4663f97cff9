/** What `solderless decode` asks of a format, and what it gets back. */

import { Failure } from "../../firmware/errors.ts";

export interface Field {
  readonly name: string;
  /** Where it lies, in bytes. A field that is worked out, such as a hash, lies nowhere. */
  readonly offset?: number;
  readonly length?: number;
  /** Bytes are lower-case hex. A number too large for JSON is a string. */
  readonly value?: string | number | boolean;
  /** The value as a person would say it: a date, an amount, the name of a code. */
  readonly meaning?: string;
  readonly fields?: readonly Field[];
}

/** Something that was verified. One that fails makes the exit status 1. */
export interface Check {
  readonly name: string;
  /** Null when it could not be made, and then `detail` says why. */
  readonly ok: boolean | null;
  readonly detail?: string;
}

export interface Decoded {
  readonly fields: readonly Field[];
  readonly checks: readonly Check[];
}

/** An operand, a file or standard input, read no sooner than a format asks. */
export interface Input {
  /** All of it: what its hex spells, or else its bytes as they are. */
  bytes(): Uint8Array;
  /** All of it, trimmed. Empty if it is not text. */
  text(): string;
  /** The next `count` bytes, or as many as remain, left in place. */
  peek(count: number): Uint8Array;
  /** Takes them. They are good until the next call, which reuses their memory. */
  read(count: number): Uint8Array;
  /** Its length in bytes, which a pipe does not tell. */
  readonly size: number | undefined;
}

/** The options that the format's entry in the registry declares, as the user gave them. */
export interface Options {
  has(name: string): boolean;
  text(name: string): string | undefined;
  all(name: string): string[];
}

/** Reads one item. */
export interface Format {
  /**
   * Whether the input bears this format's marks, even if it would fail a check. A format with no
   * marks of its own leaves this out, and must be named.
   */
  recognises?(input: Input): boolean;
  /** Throws a `DecodeError` if the input cannot be read at all. */
  decode(input: Input, options: Options): Decoded;
}

/** Reads any number of items in flat memory, so it only ever peeks and reads. */
export interface StreamFormat {
  recognises(input: Input): boolean;
  decodeEach(input: Input, options: Options): Iterable<Decoded>;
}

export class DecodeError extends Failure {
  constructor(readonly offset: number, readonly reason: string) {
    super(`at offset ${offset}: ${reason}`);
  }
}

/** A check that a value is what it should be, which names both if it is not. */
export function checkEqual(name: string, found: string, expected: string): Check {
  if (found === expected) return { name, ok: true };
  return { name, ok: false, detail: `is ${found}, but should be ${expected}` };
}

/** Whether `read` gets through without a `DecodeError`, for formats known by their structure. */
export function reads(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (error instanceof DecodeError) return false;
    throw error;
  }
}
