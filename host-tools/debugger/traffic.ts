import type { Decoded, Decoder, Device } from "../../bus/device.ts";
import type { Output, TracedEvent } from "../../bus/trace/transcript.ts";
import type { Direction } from "../../bus/wire.ts";

export interface DecodedFrame extends Output {
  readonly direction: Direction;
  /** What it completes, from the lowest layer up. */
  readonly layers: readonly Decoded[];
}

/** A session's frames, decoded once and in order, since a decoder remembers what came before. */
export class Traffic {
  private decoders: Decoder[] = [];
  private decoded: DecodedFrame[][] = [];

  constructor(private readonly device: Device, private readonly events: readonly TracedEvent[]) {
    this.forget();
  }

  /** The frame that began the event at `index`, if one did, and then those that it sent. */
  framesOf(index: number): readonly DecodedFrame[] {
    while (this.decoded.length <= index) {
      const { input, outputs } = this.events[this.decoded.length];
      const received = "frame" in input ? [this.decode("in", input)] : [];
      this.decoded.push([...received, ...outputs.map((output) => this.decode("out", output))]);
    }
    return this.decoded[index] ?? [];
  }

  /** For when events have been replaced. */
  forget(): void {
    this.decoders = this.device.connectors.map((connector) =>
      connector.createDecoder({ detailed: true })
    );
    this.decoded = [];
  }

  private decode(direction: Direction, { connector, frame }: Output): DecodedFrame {
    const layers = this.decoders[connector]?.(direction, frame) ?? [];
    return { direction, connector, frame, layers };
  }
}
