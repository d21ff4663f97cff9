import type { Stream } from "../stream.ts";
import { checked, libc, POLLIN, POLLOUT, shouldRetry } from "./libc.ts";
import { poller } from "./poller.ts";

/** A stream on a non-blocking file descriptor. */
export class DescriptorStream implements Stream {
  protected closed = false;

  constructor(
    readonly descriptor: number,
    private readonly release: () => void = () => libc.close(descriptor),
  ) {}

  /** It always polls first, so that a host which never pauses cannot starve the event loop. */
  async read(target: Uint8Array): Promise<number | null> {
    while (!this.closed) {
      await poller.wait(this.descriptor, POLLIN);
      if (this.closed) break;
      const count = libc.read(this.descriptor, target as BufferSource, BigInt(target.length));
      if (count >= 0 || !shouldRetry()) return checked(count) || null;
    }
    return null;
  }

  async write(bytes: Uint8Array): Promise<number> {
    while (!this.closed) {
      const count = libc.write(this.descriptor, bytes as BufferSource, BigInt(bytes.length));
      if (count >= 0 || !shouldRetry()) return checked(count);
      await poller.wait(this.descriptor, POLLOUT);
    }
    throw new Error("the port is closed");
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    poller.cancel(this.descriptor);
    this.release();
  }
}
