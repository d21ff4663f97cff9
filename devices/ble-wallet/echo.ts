import { MAX_VALUE_BYTES } from "../../bus/ble/att.ts";
import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Wait } from "./protocol.ts";

/** The app writes each chunk of an NFT's name twice. This spots the second copy. */
export class EchoFilter {
  readonly chunk = new FixedBuffer(MAX_VALUE_BYTES);
  private armed = false;
  private deadline = Infinity;

  constructor(private readonly clock: Hardware["clock"]) {}

  expect(bytes: Uint8Array, offset: number, end: number): void {
    this.chunk.clear();
    this.chunk.append(bytes, offset, end - offset);
    this.armed = true;
    this.deadline = this.clock.now + Wait.transfer;
  }

  forget(): void {
    this.armed = false;
  }

  /** Only the very next write can be the copy, and only while a transfer would wait for it. */
  catches(bytes: Uint8Array, offset: number, end: number): boolean {
    const { armed, chunk } = this;
    this.armed = false;
    if (!armed || this.clock.now > this.deadline || end - offset !== chunk.length) return false;
    for (let index = 0; index < chunk.length; index++) {
      if (bytes[offset + index] !== chunk.bytes[index]) return false;
    }
    return true;
  }
}
