import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { Condition, within } from "../system/condition.ts";
import type { StreamEvent } from "./api-types.ts";
import { Backlog } from "./backlog.ts";
import { Rejection, STATUS } from "./responses.ts";

const MAX_READERS = 64;
const RECENT_EVENTS = 200;
/** For each device, while a reader is slow. */
const MAX_WAITING_EVENTS = 1000;
const KEEP_ALIVE_MILLISECONDS = 15_000;
const FAREWELL_MILLISECONDS = 500;

/** Hands the devices' events to each reader at its own pace. */
export class Feed implements AsyncDisposable {
  private readonly readers = new Set<Reader>();
  private readonly departures = new Condition();
  private recent: StreamEvent[] = [];

  publish(bulletin: readonly StreamEvent[]): void {
    const lasting = bulletin.filter(({ event }) => event !== "state");
    this.recent = [...this.recent, ...lasting].slice(-RECENT_EVENTS);
    for (const reader of this.readers) reader.add(bulletin);
  }

  /** The recent events of these devices and all that follow, as a line of JSON each. */
  open(ids: readonly string[]): ReadableStream<Uint8Array> {
    if (this.readers.size === MAX_READERS) {
      throw new Rejection(STATUS.tooMany, `${MAX_READERS} event streams are open already`);
    }
    const reader = new Reader(ids);
    reader.add(this.recent);
    this.readers.add(reader);
    return new ReadableStream({
      pull: async (controller) => {
        const lines = await reader.next();
        if (lines !== undefined) return controller.enqueue(encodeUtf8(lines));
        this.dismiss(reader);
        controller.close();
      },
      cancel: () => this.dismiss(reader),
    }, { highWaterMark: 0 });
  }

  /** Gives each stream a moment to end properly, after what it still holds. */
  async [Symbol.asyncDispose](): Promise<void> {
    for (const reader of this.readers) reader.end();
    await within(FAREWELL_MILLISECONDS, this.departures.until(() => this.readers.size === 0));
    // The server writes the streams' ends in its next turn.
    await new Promise((resume) => setTimeout(resume));
  }

  private dismiss(reader: Reader): void {
    reader.end();
    this.readers.delete(reader);
    this.departures.notify();
  }
}

class Reader {
  private readonly backlogs: ReadonlyMap<string, Backlog>;
  private wake: (() => void) | undefined;
  private ended = false;

  constructor(ids: readonly string[]) {
    this.backlogs = new Map(ids.map((id) => [id, new Backlog(MAX_WAITING_EVENTS)]));
  }

  add(events: readonly StreamEvent[]): void {
    const wanted = events.filter(({ id }) => this.backlogs.has(id));
    for (const event of wanted) this.backlogs.get(event.id)!.add(event);
    if (wanted.length > 0) this.wake?.();
  }

  end(): void {
    this.ended = true;
    this.wake?.();
  }

  /** An empty line after a long silence, and undefined at the end. */
  async next(): Promise<string | undefined> {
    const waiting = this.take();
    if (waiting !== "" || this.ended) return waiting || undefined;
    await within(KEEP_ALIVE_MILLISECONDS, new Promise<void>((wake) => this.wake = wake));
    return this.take() || (this.ended ? undefined : "\n");
  }

  private take(): string {
    return [...this.backlogs.values()].flatMap((backlog) => backlog.take())
      .map((event) => `${JSON.stringify(event)}\n`).join("");
  }
}
