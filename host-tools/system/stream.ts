import { concatenate } from "../../firmware/codec/bytes.ts";

/** A two-way stream of bytes: a socket, a pseudo-terminal or a serial port. */
export interface Stream {
  /** Gives null at the end. One read at a time. */
  read(target: Uint8Array): Promise<number | null>;
  /** May take only some of the bytes. One write at a time. */
  write(bytes: Uint8Array): Promise<number>;
  /** Ends a waiting read or write too. */
  close(): void;
}

export async function writeAll(stream: Pick<Stream, "write">, bytes: Uint8Array): Promise<void> {
  for (let written = 0; written < bytes.length;) {
    written += await stream.write(bytes.subarray(written));
  }
}

/** Reads, taking a reset or a close as the end, which is all it means to us. */
export async function readOrEnd(stream: Stream, target: Uint8Array): Promise<number | null> {
  try {
    return await stream.read(target);
  } catch {
    return null;
  }
}

export function closeQuietly(resource: { close(): void }): void {
  try {
    resource.close();
  } catch (error) {
    if (!(error instanceof Deno.errors.BadResource)) throw error;
  }
}

/** Collects a body, or gives undefined as soon as it passes `limit` bytes. */
export async function readLimited(
  body: ReadableStream<Uint8Array> | null,
  limit: number,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body ?? []) {
    length += chunk.length;
    if (length > limit) return undefined;
    chunks.push(chunk);
  }
  return concatenate(chunks);
}
