import { concatenate } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { headerLength, Packet, packetLength } from "./hci.ts";

export const H4_CHART = defineChart("h4", {
  following: ["searching"],
  /** Skipping bytes until they make a packet. */
  searching: ["following"],
});

/** A packet that pauses this long is given up, so that it does not swallow the next. */
export const PAUSE_MILLISECONDS = 1500;
/** More than an LE controller's buffer holds. A longer packet is taken for noise. */
const MAX_PACKET_BYTES = 1100;

/** Besides data, a host sends commands and a controller sends events. */
export type ControlPacket = typeof Packet.command | typeof Packet.event;

/** Cuts a stream into whole H4 packets. It skips the rest, with one complaint until a packet comes. */
export class PacketCutter extends Machine<StateOf<typeof H4_CHART>> {
  private held: Uint8Array = new Uint8Array();

  constructor(
    probe: Probe,
    private readonly control: ControlPacket,
    private readonly complain: (problem: string) => void,
  ) {
    super(H4_CHART, probe);
  }

  /** Once `next` has run dry, whether the start of a packet waits for its rest. */
  get midPacket(): boolean {
    return this.held.length > 0;
  }

  add(bytes: Uint8Array): void {
    this.held = concatenate([this.held, bytes]);
  }

  next(): Uint8Array | undefined {
    while (this.held.length > 0) {
      const { held } = this;
      const type = held[0];
      if (type !== this.control && type !== Packet.data) {
        this.skip(1, `${formatHexNumber(type)} is not a packet type that it may send`);
        continue;
      }
      if (held.length < headerLength(type)!) break;
      const length = packetLength(held, 0);
      if (length <= MAX_PACKET_BYTES) return length <= held.length ? this.cut(length) : undefined;
      this.skip(1, `a packet claims ${length} bytes`);
    }
    return undefined;
  }

  /** Nothing has come for `PAUSE_MILLISECONDS`. */
  paused(): void {
    if (this.midPacket) this.skip(this.held.length, "a packet stops short of its length");
  }

  private cut(length: number): Uint8Array {
    const { held } = this;
    this.ensure("following");
    this.held = held.subarray(length);
    return held.subarray(0, length);
  }

  private skip(count: number, problem: string): void {
    this.held = this.held.subarray(count);
    if (this.state === "searching") return;
    this.enter("searching");
    this.complain(problem);
  }
}
