import { concatenate } from "../../firmware/codec/bytes.ts";
import { within } from "./condition.ts";
import { readOrEnd, type Stream } from "./stream.ts";

const READ_BYTES = 16 * 1024;

/** Reads a stream in pieces of known length, for protocols that frame their messages. */
export class StreamReader {
  ended = false;
  private held: Uint8Array = new Uint8Array();
  private readonly buffer = new Uint8Array(READ_BYTES);
  /** A read that timed out stays open, so that its bytes are not lost. */
  private reading: Promise<number | null> | undefined;

  constructor(private readonly stream: Stream) {}

  /**
   * The next `count` bytes, left in place. Gives undefined if the stream ends first, or is silent
   * for `patienceMilliseconds`.
   */
  async peek(count: number, patienceMilliseconds?: number): Promise<Uint8Array | undefined> {
    while (this.held.length < count) {
      this.reading ??= readOrEnd(this.stream, this.buffer);
      const length = await (patienceMilliseconds === undefined
        ? this.reading
        : within(patienceMilliseconds, this.reading));
      this.ended = length === null;
      if (length === null || length === undefined) {
        return undefined;
      }
      this.reading = undefined;
      this.held = concatenate([this.held, this.buffer.subarray(0, length)]);
    }
    return this.held.subarray(0, count);
  }

  async read(count: number, patienceMilliseconds?: number): Promise<Uint8Array | undefined> {
    const bytes = await this.peek(count, patienceMilliseconds);
    if (bytes !== undefined) this.skip(count);
    return bytes;
  }

  skip(count: number): void {
    this.held = this.held.subarray(count);
  }
}
