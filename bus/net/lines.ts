import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";

export const LINES_CHART = defineChart("lines", {
  gathering: ["skipping"],
  /** The line is too long, and the rest of it is passed over. */
  skipping: ["gathering"],
});

export const LINE_FEED = 0x0a;

export interface LineListener {
  /** Without its line feed. The buffer is valid during the call only. */
  line(line: FixedBuffer): void;
  lineTooLong(): void;
}

/** Cuts one connection's bytes into lines. */
export class LineReader extends Machine<StateOf<typeof LINES_CHART>> {
  private readonly line: FixedBuffer;

  constructor(probe: Probe, maxLineBytes: number, private readonly listener: LineListener) {
    super(LINES_CHART, probe);
    this.line = new FixedBuffer(maxLineBytes);
  }

  /** Whether some of a line has come, but not its end. */
  get midLine(): boolean {
    return this.line.length > 0;
  }

  take(bytes: Uint8Array, offset: number, length: number): void {
    for (let index = offset; index < offset + length; index++) {
      if (bytes[index] === LINE_FEED) this.endLine();
      else if (this.state === "skipping") continue;
      else if (this.line.room > 0) this.line.push(bytes[index]);
      else this.overflow();
    }
  }

  private endLine(): void {
    if (this.state === "skipping") this.enter("gathering");
    else this.listener.line(this.line);
    this.line.clear();
  }

  private overflow(): void {
    this.enter("skipping");
    this.listener.lineTooLong();
  }
}
