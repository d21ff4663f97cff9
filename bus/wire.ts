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
  private readonly toDevice = this.sink("in");
  private readonly toHost = this.sink("out");
  private delivering = false;
  private paused = false;

  constructor(private readonly device: FrameSink, private readonly tap: Tap) {}

  /** It is paused with input on it, so a host's end should keep any more to itself for now. */
  get congested(): boolean {
    return this.paused && this.inbound.ready;
  }

  /** Plugs in the host's end of a connector, and returns the last. Output with no end is lost. */
  connect(connector: number, end: FrameSink | undefined): FrameSink | undefined {
    const previous = this.hostEnds[connector];
    this.hostEnds[connector] = end;
    return previous;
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

  /** For `interference`: delivers a frame that it held back or made up, ahead of any that wait. */
  inject(direction: Direction, connector: number, frame: Uint8Array): void {
    const nested = this.delivering;
    this.delivering = true;
    try {
      this.arrive(direction, connector, frame, 0, frame.length);
    } finally {
      this.delivering = nested;
    }
    this.deliverAll();
  }

  /** While the wire is paused, frames wait on it both ways. */
  pause(): void {
    this.paused = true;
  }

  resume(): void {
    this.paused = false;
    this.deliverAll();
  }

  private sink(direction: Direction): FrameSink {
    return {
      receive: (connector, bytes, offset, length) => {
        const verdict = this.interference?.(
          direction,
          connector,
          bytes.subarray(offset, offset + length),
        );
        if (verdict !== false) this.arrive(direction, connector, bytes, offset, length);
      },
    };
  }

  private arrive(
    direction: Direction,
    connector: number,
    bytes: Uint8Array,
    offset: number,
    length: number,
  ): void {
    this.tap.frame(direction, connector, bytes, offset, length);
    const end = direction === "in" ? this.device : this.hostEnds[connector];
    end?.receive(connector, bytes, offset, length);
  }

  private deliverAll(): void {
    if (this.delivering) return;
    this.delivering = true;
    try {
      while (!this.paused && (this.outbound.ready || this.inbound.ready)) {
        if (this.outbound.ready) this.outbound.deliver(this.toHost);
        else this.inbound.deliver(this.toDevice);
      }
    } finally {
      this.delivering = false;
    }
  }
}
