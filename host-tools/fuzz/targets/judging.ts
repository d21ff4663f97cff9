import type { Board } from "../../../bus/board.ts";
import { WireHarness } from "./wire.ts";

/** For a device that sends one whole frame at a time. */
export abstract class JudgingHarness extends WireHarness {
  constructor(board: Board, private readonly malformed: (what: string) => void) {
    super(board);
  }

  override receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const flaw = this.judge(bytes.subarray(offset, offset + length));
    if (flaw !== undefined) this.malformed(flaw);
  }

  /** Says what is wrong with a frame from the device, which is valid during the call only. */
  protected abstract judge(frame: Uint8Array): string | undefined;
}
