import { FrameQueue, type FrameSink } from "./frame-queue.ts";

/** Seen from the device: "in" comes from the host, "out" goes to it. */
export type Direction = "in" | "out";

/** Sees every frame as it arrives. The bytes are valid during the call only. */
export interface Tap {
  frame(
    direction: Direction,
    connector: number,
    bytes: Uint8Array,
    offset: number,
    length: number,
  ): void;
}

/** Gets each frame before the tap does. It may change the bytes, and says whether they arrive. */
export type Interference = (direction: Direction, connector: number, frame: Uint8Array) => boolean;

/**
 * Carries frames between a device's connectors and the host's end of each. One frame is delivered
 * at a time: an end may answer from inside its `receive`, and the answer waits its turn.
 */
export class Wire {
  interference: Interference | undefined;
  private readonly inbound = new FrameQueue();
  private readonly outbound = new FrameQueue();
  private readonly hostEnds: (FrameSink | undefined)[] = [];
  private readonly toDevice: FrameSink;
  private readonly toHost: FrameSink;
  private delivering = false;

  constructor(device: FrameSink, tap: Tap) {
    this.toDevice = {
      receive: (connector, bytes, offset, length) => {
        if (
          this.interference?.("in", connector, bytes.subarray(offset, offset + length)) === false
        ) return;
        tap.frame("in", connector, bytes, offset, length);
        device.receive(connector, bytes, offset, length);
      },
    };
    this.toHost = {
      receive: (connector, bytes, offset, length) => {
        if (
          this.interference?.("out", connector, bytes.subarray(offset, offset + length)) === false
        ) return;
        tap.frame("out", connector, bytes, offset, length);
        this.hostEnds[connector]?.receive(connector, bytes, offset, length);
      },
    };
  }

  /** Plugs in the host's end of a connector. Output with no end to take it is lost. */
  connect(connector: number, end: FrameSink | undefined): void {
    this.hostEnds[connector] = end;
  }

  /** From the host to the device. */
  send(connector: number, bytes: Uint8Array, offset = 0, length = bytes.length - offset): void {
    this.inbound.hold(connector, bytes, offset, length);
    this.inbound.release();
    this.deliverAll();
  }

  /** From the device to the host, once the board calls `release`. */
  hold(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.outbound.hold(connector, bytes, offset, length);
  }

  release(): void {
    this.outbound.release();
    this.deliverAll();
  }

  discardHeld(): void {
    this.outbound.discardHeld();
  }

  /** Loses whatever is on its way, as a power cut does. */
  cut(): void {
    this.inbound.discardAll();
    this.outbound.discardAll();
  }

  private deliverAll(): void {
    if (this.delivering) return;
    this.delivering = true;
    try {
      while (this.outbound.ready || this.inbound.ready) {
        if (this.outbound.ready) this.outbound.deliver(this.toHost);
        else this.inbound.deliver(this.toDevice);
      }
    } finally {
      this.delivering = false;
    }
  }
}
