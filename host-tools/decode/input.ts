/** Makes a format's input from an operand, a file or standard input. */

import { parseHex } from "../../firmware/codec/hex.ts";
import { decodeTextFile, encodeUtf8, guessEncoding } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { quote } from "../../firmware/suggest.ts";
import { reasonOf } from "../system/errors.ts";
import { MAX_INPUT_BYTES, statIfPresent } from "../system/files.ts";
import { DecodeError, type Input } from "./format.ts";

const CHUNK_BYTES = 64 * 1024;
/** Enough to tell text from binary data. */
const SAMPLE_BYTES = 256;
const CONTROL_CHARACTER = /[^\P{Cc}\s]/u;

/** Fills as much of `target` as it has ready, and gives the count, or null at the end. */
type Source = (target: Uint8Array) => number | null;

/** A dash is standard input. An operand that names no file is the input itself. */
export function openInput(operand: string): Input {
  if (operand === "-") return fromFile("standard input", () => Deno.stdin);
  const status = statIfPresent(operand);
  if (status === undefined) return inputOf(operand);
  return fromFile(operand, () => Deno.openSync(operand), status.isFile ? status.size : undefined);
}

/** Text that is hex stands for the bytes that it spells. */
export function inputOf(content: string | Uint8Array): Input {
  if (typeof content !== "string") return new BufferedInput(content, content.length);
  const text = content.trim();
  // A line may be wrapped between the two digits of a byte.
  const spelled = parseHex(text) ?? parseHex(text.replace(/\s+/g, ""));
  return new TextInput(text, spelled);
}

function fromFile(name: string, open: () => { readSync: Source }, size?: number): Input {
  let file: { readSync: Source } | undefined;
  const input = new BufferedInput(new Uint8Array(), size, (target) => {
    try {
      return (file ??= open()).readSync(target);
    } catch (error) {
      throw new UsageError(`cannot read ${name}: ${reasonOf(error)}`);
    }
  });
  const text = isText(input.peek(SAMPLE_BYTES)) ? decodeTextFile(input.bytes()) : undefined;
  return text === undefined ? input : inputOf(text);
}

/** Short binary data can pass for UTF-16, but hardly for ASCII in it. */
function isText(sample: Uint8Array): boolean {
  const text = new TextDecoder(guessEncoding(sample)).decode(sample);
  return /^\s*$|[ -~]{2}/.test(text) && !CONTROL_CHARACTER.test(text);
}

class BufferedInput implements Input {
  private start = 0;
  private end: number;

  constructor(
    private buffer: Uint8Array,
    readonly size: number | undefined,
    private source?: Source,
  ) {
    this.end = buffer.length;
  }

  bytes(): Uint8Array {
    if ((this.size ?? this.peek(MAX_INPUT_BYTES + 1).length) > MAX_INPUT_BYTES) {
      throw new DecodeError(MAX_INPUT_BYTES, `the input is over ${MAX_INPUT_BYTES >> 20} MiB`);
    }
    return this.peek(MAX_INPUT_BYTES);
  }

  text(): string {
    return "";
  }

  peek(count: number): Uint8Array {
    while (this.source && this.end - this.start < count) {
      if (this.end === this.buffer.length) this.makeRoom();
      const length = this.source(this.buffer.subarray(this.end));
      if (length === null) this.source = undefined;
      else this.end += length;
    }
    return this.buffer.subarray(this.start, Math.min(this.start + count, this.end));
  }

  read(count: number): Uint8Array {
    const bytes = this.peek(count);
    this.start += bytes.length;
    return bytes;
  }

  /** The buffer grows with what has arrived, and never with what a length field claims. */
  private makeRoom(): void {
    const held = this.buffer.subarray(this.start, this.end);
    const wanted = Math.max(CHUNK_BYTES, 2 * held.length);
    if (wanted > this.buffer.length) this.buffer = new Uint8Array(wanted);
    this.buffer.set(held);
    [this.start, this.end] = [0, held.length];
  }
}

class TextInput extends BufferedInput {
  constructor(private readonly content: string, private readonly spelled: Uint8Array | undefined) {
    const bytes = spelled ?? encodeUtf8(content);
    super(bytes, bytes.length);
  }

  override bytes(): Uint8Array {
    if (this.spelled) return this.spelled;
    const digits = this.content.replace(/\b0x|[\s:,]/gi, "");
    const stray = digits.search(/[^0-9a-f]/i);
    if (stray < 0) throw new DecodeError(digits.length >> 1, "the hex has half a byte");
    const reason = `${quote(digits[stray])} is not hex, and ${quote(this.content)} is not a file`;
    throw new DecodeError(stray >> 1, reason);
  }

  override text(): string {
    return this.content;
  }
}
