import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { within } from "../system/condition.ts";
import { type Stream, writeAll } from "../system/stream.ts";
import type { Arguments } from "./arguments.ts";
import { printable } from "./terminal.ts";

const MAX_WAITING_CHARACTERS = 8 * 1024 * 1024;
const FLUSH_MILLISECONDS = 1000;

/**
 * A log that never holds up a device. Many test harnesses read the ready line and no more; once
 * too much is waiting for them, lines are left out and counted.
 */
export class LogStream implements AsyncDisposable {
  private waiting = "";
  private leftOut = 0;
  private writing: Promise<void> | undefined;

  constructor(private readonly output: Pick<Stream, "write">, private readonly json: boolean) {}

  write(line: string): void {
    if (this.waiting.length > MAX_WAITING_CHARACTERS) this.leftOut++;
    else this.waiting += `${printable(line)}\n`;
    this.writing ??= this.drain();
  }

  /** Waits until all is written, but not for long. */
  async flush(): Promise<void> {
    if (this.writing) await within(FLUSH_MILLISECONDS, this.writing);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.flush();
  }

  private async drain(): Promise<void> {
    while (this.waiting !== "") {
      const gap = this.leftOut > 0 ? `${this.describeGap()}\n` : "";
      const bytes = encodeUtf8(this.waiting + gap);
      this.waiting = "";
      this.leftOut = 0;
      // A reader that has gone is no reason to stop the device.
      await writeAll(this.output, bytes).catch(() => {});
    }
    this.writing = undefined;
  }

  private describeGap(): string {
    if (this.json) return JSON.stringify({ event: "skipped", count: this.leftOut });
    return `(${this.leftOut} lines left out, because this output was not being read)`;
  }
}

/** A wrapped program gets standard output to itself, unless the user asked for events there. */
export function openLog(given: Arguments): LogStream {
  const json = given.has("json");
  return new LogStream(given.program && !json ? Deno.stderr : Deno.stdout, json);
}
