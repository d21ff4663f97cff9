import { messageOf } from "../../../firmware/errors.ts";
import { closeQuietly, type Stream } from "../../system/stream.ts";

const RETRY_MILLISECONDS = 500;

export interface Line {
  /** The other end, in words. */
  readonly name: string;
  open(): Promise<Stream>;
  serve(stream: Stream): Promise<void>;
  note(text: string): void;
}

/** Keeps a line in use, opening it again whenever it ends. */
export class Redialler {
  private stream: Stream | undefined;
  private serving: Promise<void> | undefined;
  private retry: ReturnType<typeof setTimeout> | undefined;
  private closed = false;

  constructor(private readonly line: Line) {}

  /** Throws if the line does not open. */
  async open(): Promise<void> {
    const stream = await this.line.open();
    if (this.closed) closeQuietly(stream);
    else this.serving = this.serve(stream);
  }

  async openOrWait(): Promise<void> {
    await this.open().catch((error) => {
      this.line.note(`${messageOf(error)}; waiting for ${this.line.name}`);
      this.openLater();
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    if (this.stream) closeQuietly(this.stream);
    await this.serving;
  }

  private async serve(stream: Stream): Promise<void> {
    this.stream = stream;
    await this.line.serve(stream);
    closeQuietly(stream);
    if (!this.closed) this.line.note(`${this.line.name} went away; waiting for it to come back`);
    this.openLater();
  }

  private openLater(): void {
    if (this.closed) return;
    this.retry = setTimeout(() => this.open().catch(() => this.openLater()), RETRY_MILLISECONDS);
  }
}
