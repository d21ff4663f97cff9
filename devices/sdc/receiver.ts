import { FixedBuffer } from "../../firmware/buffers.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { checkFrame, MAX_FRAME_BYTES, PREAMBLE, TERMINATOR } from "./frame.ts";

export const RECEIVER_CHART = defineChart("receiver", {
  idle: ["collecting", "skipping"],
  collecting: ["idle", "skipping"],
  skipping: ["collecting"],
});

/**
 * Finds frames in the bytes from the till. No field of a frame may hold a preamble, so one always
 * starts a new frame, and whatever went wrong before it ends there.
 */
export class Receiver extends Machine<StateOf<typeof RECEIVER_CHART>> {
  private readonly frame = new FixedBuffer(MAX_FRAME_BYTES);

  constructor(probe: Probe) {
    super(RECEIVER_CHART, probe);
  }

  /** Gives the frame that `byte` completes, valid until the next call, or what is wrong with it. */
  take(byte: number): FixedBuffer | Malformed | undefined {
    if (byte === PREAMBLE) this.begin();
    else if (this.state === "collecting") return this.collect(byte);
    else if (this.state === "idle") this.skipNoise();
    return undefined;
  }

  private begin(): void {
    if (this.state === "collecting") {
      this.probe.note(`a frame broke off after ${this.frame.length} bytes, and a new one began`);
    }
    this.ensure("collecting");
    this.frame.clear();
    this.frame.push(PREAMBLE);
  }

  private collect(byte: number): FixedBuffer | Malformed | undefined {
    const { frame } = this;
    if (frame.room === 0) {
      this.enter("skipping");
      return new Malformed(`the frame is longer than the ${MAX_FRAME_BYTES} bytes LEN allows`);
    }
    frame.push(byte);
    if (byte !== TERMINATOR) return undefined;
    this.enter("idle");
    return checkFrame(frame.bytes, frame.length) ?? frame;
  }

  private skipNoise(): void {
    this.probe.note("skipping bytes outside a frame; a frame starts with 01");
    this.enter("skipping");
  }
}
