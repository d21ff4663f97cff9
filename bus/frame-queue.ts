import { allocateBytes, copyBytes } from "../firmware/buffers.ts";

/** Enough for all that one event sends on a framed link, so those never make the queue grow. */
const USUAL_BYTES = 2048;
/** A queue that grew past this for one large network message gives the memory back afterwards. */
const RETAINED_BYTES = 256 * 1024;
/** The connector, then a 32-bit length. */
const HEADER_BYTES = 5;

export interface FrameSink {
  /** The bytes are valid during the call only. */
  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void;
}

/** Frames waiting their turn, packed end to end in one buffer. */
export class FrameQueue {
  private bytes = allocateBytes(USUAL_BYTES);
  private head = 0;
  /** Frames between here and the tail are held: they can still be taken back. */
  private released = 0;
  private tail = 0;

  get ready(): boolean {
    return this.head < this.released;
  }

  hold(connector: number, source: Uint8Array, offset: number, length: number): void {
    const start = this.tail;
    this.tail += HEADER_BYTES + length;
    if (this.tail > this.bytes.length) this.grow();
    const { bytes } = this;
    bytes[start] = connector;
    for (let index = 0; index < 4; index++) bytes[start + 1 + index] = length >> (8 * index);
    copyBytes(source, offset, bytes, start + HEADER_BYTES, length);
  }

  release(): void {
    this.released = this.tail;
  }

  discardHeld(): void {
    this.tail = this.released;
  }

  discardAll(): void {
    this.head = this.released = this.tail;
  }

  /** Hands the oldest released frame to `sink`, which may add to the queue meanwhile. */
  deliver(sink: FrameSink): void {
    const { bytes, head } = this;
    const length = bytes[head + 1] | bytes[head + 2] << 8 | bytes[head + 3] << 16 |
      bytes[head + 4] << 24;
    this.head += HEADER_BYTES + length;
    sink.receive(bytes[head], bytes, head + HEADER_BYTES, length);
    if (this.head === this.tail) this.rewind();
  }

  private grow(): void {
    const larger = allocateBytes(Math.max(this.tail, 2 * this.bytes.length));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  private rewind(): void {
    this.head = this.released = this.tail = 0;
    if (this.bytes.length > RETAINED_BYTES) this.bytes = allocateBytes(USUAL_BYTES);
  }
}
