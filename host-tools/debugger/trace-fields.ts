/** Takes the values out of a trace's lines, trusting none of them. */

import type { Device } from "../../bus/device.ts";
import type { Input, Mishap } from "../../bus/input.ts";
import type { Output, TracedEvent } from "../../bus/trace/transcript.ts";

/** The last instant of the year 9999. */
const LATEST_TIME = 253_402_300_799_999;
const LARGEST_CHECKSUM = 2 ** 32 - 1;
const MISHAPS = ["cut-before-commit", "cut-after-commit", "damaged", "unwritable"] as const;

/** Its message says what is wrong with a line. */
export class Malformed extends Error {}

/** A JSON object. Fields that nobody asks for are ignored, so that later releases can add some. */
export class Entry {
  private readonly fields: Readonly<Record<string, unknown>>;

  constructor(value: unknown, name: string) {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw new Malformed(`${name} must be a JSON object`);
    }
    this.fields = value as Record<string, unknown>;
  }

  has(name: string): boolean {
    return Object.hasOwn(this.fields, name);
  }

  text(name: string): string {
    return this.take(name, "text", (value) => typeof value === "string");
  }

  texts(name: string): string[] {
    const fits = (value: unknown): boolean =>
      Array.isArray(value) && value.every((item) => typeof item === "string");
    return this.take(name, "a list of texts", fits);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const expects = `one of: ${choices.join(", ") || "none"}`;
    return this.take(name, expects, (value) => choices.includes(value as Choice));
  }

  flag(name: string): boolean {
    return this.take(name, "true or false", (value) => typeof value === "boolean");
  }

  count(name: string, maximum = Number.MAX_SAFE_INTEGER): number {
    const fits = (value: unknown): boolean => Number.isInteger(value) && within(value, maximum);
    return this.take(name, `a whole number from 0 to ${maximum}`, fits);
  }

  /** A slowed serial line makes for fractions of a millisecond. */
  time(): number {
    return this.take("time", "milliseconds since 1970", (value) => within(value, LATEST_TIME));
  }

  bytes(name: string): Uint8Array {
    try {
      return Uint8Array.fromHex(this.text(name));
    } catch {
      throw new Malformed(`${name} must be bytes in hex`);
    }
  }

  entry(name: string): Entry {
    return new Entry(this.fields[name], name);
  }

  entries(name: string): Entry[] {
    const items = this.take<unknown[]>(name, "a list", Array.isArray);
    return items.map((item) => new Entry(item, `each of ${name}`));
  }

  private take<Value>(name: string, expects: string, fits: (value: unknown) => boolean): Value {
    if (!fits(this.fields[name])) throw new Malformed(`${name} must be ${expects}`);
    return this.fields[name] as Value;
  }
}

function within(value: unknown, maximum: number): boolean {
  return typeof value === "number" && value >= 0 && value <= maximum;
}

export function eventIn(line: Entry, device: Device): TracedEvent {
  const event: TracedEvent = {
    time: line.time(),
    input: inputIn(line.entry("input"), device),
    outputs: line.entries("outputs").map((output) => frameIn(output, device)),
  };
  if (line.has("mishaps")) event.mishaps = line.entries("mishaps").map(mishapIn);
  if (line.has("stored")) event.stored = line.count("stored", LARGEST_CHECKSUM);
  if (line.has("screen")) event.screen = line.texts("screen");
  if (line.has("lit")) event.lit = line.texts("lit");
  if (line.has("crash")) event.crash = line.text("crash");
  return event;
}

function inputIn(input: Entry, device: Device): Input {
  const { buttons = {}, signals = {} } = device;
  if (input.has("frame")) return frameIn(input, device);
  if (input.has("timer")) return { timer: input.count("timer"), name: input.text("name") };
  if (input.has("power")) return { power: input.flag("power") };
  if (input.has("button")) return { button: input.choice("button", Object.keys(buttons)) };
  if (input.has("signal")) {
    return { signal: input.choice("signal", Object.keys(signals)), text: input.text("text") };
  }
  throw new Malformed("input must have a frame, a timer, power, a button or a signal");
}

function frameIn(entry: Entry, { connectors }: Device): Output {
  return {
    connector: entry.count("connector", connectors.length - 1),
    frame: entry.bytes("frame"),
  };
}

function mishapIn(entry: Entry): Mishap {
  const kind = entry.choice("kind", MISHAPS);
  const explained = kind === "damaged" || kind === "unwritable";
  return explained ? { kind, message: entry.text("message") } : { kind };
}
