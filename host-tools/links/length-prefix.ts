/** Messages on a stream, each behind a 2-byte big-endian length. */

import { concatenate, fromBigInt, viewOf } from "../../firmware/codec/bytes.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import { failure } from "../system/errors.ts";
import { StreamReader } from "../system/stream-reader.ts";
import { type Stream, writeAll } from "../system/stream.ts";

export const PREFIX_BYTES = 2;
export const MAX_PREFIXED_BYTES = 0xffff;

export async function readPrefixed(
  reader: StreamReader,
  patienceMilliseconds?: number,
): Promise<Uint8Array | undefined> {
  const prefix = await reader.peek(PREFIX_BYTES, patienceMilliseconds);
  if (prefix === undefined) return undefined;
  const whole = await reader.read(PREFIX_BYTES + viewOf(prefix).getUint16(0), patienceMilliseconds);
  return whole?.subarray(PREFIX_BYTES);
}

/** Length and body go in one write, which spares the peer a delayed acknowledgement. */
export function writePrefixed(stream: Stream, message: Uint8Array): Promise<void> {
  return writeAll(stream, withPrefix(message));
}

export function withPrefix(message: Uint8Array): Uint8Array {
  return concatenate([fromBigInt(message.length, PREFIX_BYTES), message]);
}

export class PrefixedPort implements Port {
  private readonly reader: StreamReader;

  constructor(private readonly stream: Stream) {
    this.reader = new StreamReader(stream);
  }

  async write(message: Uint8Array): Promise<void> {
    if (message.length > MAX_PREFIXED_BYTES) {
      throw new Failure(`this port carries at most ${MAX_PREFIXED_BYTES} bytes in a message`);
    }
    try {
      await writePrefixed(this.stream, message);
    } catch (error) {
      throw failure("write to the device", error);
    }
  }

  async read(timeoutMilliseconds: number): Promise<Uint8Array | undefined> {
    const message = await readPrefixed(this.reader, timeoutMilliseconds);
    if (this.reader.ended) throw new Failure("the device's port was closed");
    return message;
  }
}
