import { OutputQueue } from "../system/output-queue.ts";
import { closeQuietly, type Stream } from "../system/stream.ts";

/** How long a peer has to read what is left, once the device has hung up. */
const LINGER_MILLISECONDS = 10_000;

/** The far end of one connection. */
export interface Peer {
  write(bytes: Uint8Array): void;
  /** The device has hung up, or lost power. */
  close(): void;
}

/** A peer on a real connection. */
export class StreamPeer implements Peer {
  readonly output: OutputQueue;
  private readonly hungUp = Promise.withResolvers<void>();
  private linger: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly stream: Stream & Partial<Pick<Deno.Conn, "closeWrite">>) {
    this.output = new OutputQueue(stream);
  }

  write(bytes: Uint8Array): void {
    this.output.write(bytes);
  }

  close(): void {
    this.linger = setTimeout(() => closeQuietly(this.stream), LINGER_MILLISECONDS);
    this.hungUp.resolve(this.stopSending());
  }

  /** For when the peer has sent its last. It waits until the device's last has gone out too. */
  async finish(): Promise<void> {
    await this.hungUp.promise;
    clearTimeout(this.linger);
  }

  /** A full close with input unread would be a reset, which can cost the peer our last words. */
  private async stopSending(): Promise<void> {
    const { stream } = this;
    await this.output.drained();
    if (stream.closeWrite) await stream.closeWrite().catch(() => {});
    else closeQuietly(stream);
  }
}
