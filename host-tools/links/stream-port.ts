import { Failure } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import { within } from "../system/condition.ts";
import { failure } from "../system/errors.ts";
import { readOrEnd, type Stream, writeAll } from "../system/stream.ts";

const READ_BYTES = 4096;

/** A port that passes on bytes as they come. */
export class StreamPort implements Port {
  private readonly buffer = new Uint8Array(READ_BYTES);
  /** A read that timed out stays open, so that its bytes go to the next. */
  private reading: Promise<number | null> | undefined;
  private atEnd = false;

  /** `ended` is what it throws once the stream has ended. */
  constructor(
    private readonly stream: Stream,
    private readonly ended = new Failure("the device's port was closed"),
  ) {}

  async write(bytes: Uint8Array): Promise<void> {
    if (this.atEnd) throw this.ended;
    try {
      await writeAll(this.stream, bytes);
    } catch (error) {
      throw failure("write to the device", error);
    }
  }

  async read(timeoutMilliseconds: number): Promise<Uint8Array | undefined> {
    this.reading ??= readOrEnd(this.stream, this.buffer);
    const count = await within(timeoutMilliseconds, this.reading);
    if (count === undefined) return undefined;
    this.reading = undefined;
    this.atEnd = count === null;
    if (count === null) throw this.ended;
    return this.buffer.slice(0, count);
  }
}
