import { concatenate } from "../../firmware/codec/bytes.ts";
import { closeQuietly, type Stream, writeAll } from "./stream.ts";

/** A peer this far behind has stopped reading. */
const MAX_WAITING_BYTES = 16 * 1024 * 1024;

/** Lets synchronous code write to a stream. What is written to a peer that has gone is lost. */
export class OutputQueue {
  private waiting: Uint8Array[] = [];
  private waitingBytes = 0;
  private writing: Promise<void> | undefined;

  constructor(private readonly stream: Stream) {}

  write(bytes: Uint8Array): void {
    this.waitingBytes += bytes.length;
    if (this.waitingBytes > MAX_WAITING_BYTES) return closeQuietly(this.stream);
    this.waiting.push(bytes);
    this.writing ??= this.drain();
  }

  /** Waiting for this before the next read pushes back on a peer that does not read. */
  async drained(): Promise<void> {
    await this.writing;
  }

  private async drain(): Promise<void> {
    while (this.waiting.length > 0) {
      const batch = concatenate(this.waiting.splice(0));
      await writeAll(this.stream, batch).catch(() => {});
      this.waitingBytes -= batch.length;
    }
    this.writing = undefined;
  }
}
