import type { Board } from "../../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { FrameSink } from "../../../bus/frame-queue.ts";
import type { Harness } from "../target.ts";

/** Takes the place of the link's host end, and puts each input on the wire as it is. */
export class WireHarness implements Harness, FrameSink {
  private readonly usualEnd: FrameSink | undefined;

  constructor(protected readonly board: Board) {
    this.usualEnd = board.wire.connect(MAIN_CONNECTOR, this);
  }

  feed(input: Uint8Array): void {
    this.board.wire.send(MAIN_CONNECTOR, input);
  }

  /** For a subclass to judge the device's frames in. */
  receive(_connector: number, _bytes: Uint8Array, _offset: number, _length: number): void {}

  withdraw(): void {
    this.board.wire.connect(MAIN_CONNECTOR, this.usualEnd);
  }
}
