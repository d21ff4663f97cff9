/** L2CAP's fixed channels ("Bluetooth Core Specification", volume 3, part A). */

import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { MAX_MTU } from "./att.ts";
import { readUint16 } from "./hci.ts";

export const L2CAP_CHART = defineChart("l2cap", {
  between: ["reassembling"],
  reassembling: ["between"],
});

/** The payload's length and its channel. */
export const L2CAP_HEADER_BYTES = 4;
export const Channel = { attributes: 4, signalling: 5, security: 6 } as const;

export interface FrameListener {
  frameArrived(channel: number, payload: FixedBuffer): void;
}

export function encodeFrame(channel: number, payload: Uint8Array): Uint8Array {
  return Uint8Array.of(payload.length, payload.length >> 8, channel, channel >> 8, ...payload);
}

/** Puts frames together from their fragments, at either end. A broken frame costs only itself. */
export class Reassembler extends Machine<StateOf<typeof L2CAP_CHART>> {
  private readonly header = new FixedBuffer(L2CAP_HEADER_BYTES);
  private readonly payload = new FixedBuffer(MAX_MTU);

  constructor(probe: Probe, private readonly listener: FrameListener) {
    super(L2CAP_CHART, probe);
  }

  clear(): void {
    this.ensure("between");
  }

  take(start: boolean, bytes: Uint8Array, offset: number, length: number): void {
    const { header, payload } = this;
    if (start) {
      if (this.state === "reassembling") this.drop("an L2CAP frame began inside another");
      this.enter("reassembling");
      header.clear();
      payload.clear();
    } else if (this.state === "between") {
      return this.probe.note("an L2CAP fragment continues no frame");
    }
    const headerPart = Math.min(header.room, length);
    header.append(bytes, offset, headerPart);
    if (header.room > 0) return;
    const due = readUint16(header.bytes, 0);
    if (due > MAX_MTU) {
      return this.drop(`an L2CAP frame claims ${due} bytes; the most is ${MAX_MTU}`);
    }
    if (payload.length + length - headerPart > due) {
      return this.drop("an L2CAP frame overruns its length");
    }
    payload.append(bytes, offset + headerPart, length - headerPart);
    if (payload.length < due) return;
    this.enter("between");
    this.listener.frameArrived(readUint16(header.bytes, 2), payload);
  }

  private drop(note: string): void {
    this.enter("between");
    this.probe.note(note);
  }
}
