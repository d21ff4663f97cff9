/** The file that `run --rig` takes, which docs/fleets.md describes. */

import { atPlace, UsageError } from "../../firmware/errors.ts";
import { type Format, matching, oneOf, parseAs, type Texts } from "../../firmware/fields.ts";
import { chooseName, quote } from "../../firmware/suggest.ts";
import type { RunningBackend } from "../runtime/environment.ts";
import { FLEET_SIZE } from "../runtime/fleet.ts";
import type { Plan } from "../runtime/protocol.ts";
import { readJson } from "../system/files.ts";
import { ISO_TIME } from "../system/iso-time.ts";
import { PORT_NUMBER } from "../system/network.ts";
import { idOf, parseAssignments, SEED } from "./options.ts";

const ID = matching(/^[a-z][\w-]{0,63}$/i, "a letter, then up to 63 letters, digits, - or _");
/** Not `{n}`, which is a device's number. */
const BACKEND_REFERENCE = /\{(?!n\})([a-z][\w-]*)\}/gi;
const DEVICE_KEYS = "device image id count images attach set seed clock confirm fault trace";
const BACKEND_KEYS = "backend id port set";

export interface RigDevice {
  readonly plan: Omit<Plan, "traffic">;
  readonly count?: number;
  readonly images?: string;
}

export interface RigBackend {
  readonly place: string;
  readonly id: string;
  readonly backend: string;
  readonly port: number;
  readonly settings: Texts;
}

export interface Rig {
  readonly devices: readonly RigDevice[];
  readonly backends: readonly RigBackend[];
}

/** `name` is what errors call the file. */
export function readRig(path: string, name: string): Rig {
  const root = new Entry(readJson(path), name, "devices backends");
  const rig = {
    devices: root.entries("devices", DEVICE_KEYS).map(deviceOf),
    backends: root.entries("backends", BACKEND_KEYS).map(backendOf),
  };
  if (rig.devices.length === 0) throw new UsageError(`${name}: devices lists none`);
  return rig;
}

/** In a setting, a back end's id in braces stands for its URL. */
export function withAddresses(device: RigDevice, backends: readonly RunningBackend[]): RigDevice {
  const urls = new Map(backends.map(({ id, url }) => [id.toLowerCase(), url]));
  const fill = (text: string): string =>
    text.replace(BACKEND_REFERENCE, (reference, id: string, offset: number) => {
      const url = urls.get(id.toLowerCase());
      // Further in, braces may be part of the user's own text.
      if (url !== undefined || offset > 0) return url ?? reference;
      throw new UsageError(`${device.plan.place}.set: no back end has the id ${id}`);
    });
  const settings = Object.entries(device.plan.settings).map(([name, text]) => [name, fill(text)]);
  return { ...device, plan: { ...device.plan, settings: Object.fromEntries(settings) } };
}

function deviceOf(entry: Entry): RigDevice {
  const [device, image] = [entry.text("device"), entry.text("image")];
  if ((device === undefined) === (image === undefined)) {
    throw new UsageError(`${entry.place}: give either device or image`);
  }
  const plan = {
    place: entry.place,
    id: entry.value("id", ID) ?? idOf(device ?? image!),
    target: device ?? (/[./\\]/.test(image!) ? image! : `./${image}`),
    attachments: entry.texts("attach"),
    settings: entry.settings("set"),
    seed: entry.value("seed", SEED),
    time: entry.value("clock", ISO_TIME),
    confirm: entry.value("confirm", oneOf("auto", "deny", "manual")),
    faults: entry.texts("fault"),
    trace: entry.text("trace"),
  };
  return { plan, count: entry.value("count", FLEET_SIZE), images: entry.text("images") };
}

function backendOf(entry: Entry): RigBackend {
  const backend = entry.text("backend");
  if (backend === undefined) throw new UsageError(`${entry.place}: backend is missing`);
  return {
    place: entry.place,
    id: entry.value("id", ID) ?? backend.toLowerCase(),
    backend,
    port: entry.value("port", PORT_NUMBER) ?? 0,
    settings: entry.settings("set"),
  };
}

/** One object of the file. Its keys may be in any letter case, and a null is as good as absent. */
class Entry {
  private readonly members = new Map<string, unknown>();

  constructor(json: unknown, readonly place: string, keys: string) {
    for (const [key, value] of membersOf(json, place)) {
      const name = within(place, () => chooseName("key", key, keys.split(" ")));
      if (this.members.has(name)) throw new UsageError(`${place}: ${name} is given twice`);
      this.members.set(name, value);
    }
  }

  text(key: string): string | undefined {
    return this.members.has(key)
      ? textOf(this.members.get(key), `${this.place}.${key}`)
      : undefined;
  }

  value<Value>(key: string, format: Format<Value>): Value | undefined {
    const text = this.text(key);
    return text === undefined ? undefined : parseAs(`${this.place}.${key}`, format, text);
  }

  texts(key: string): string[] {
    return this.list(key).map((item, index) => textOf(item, `${this.place}.${key}[${index}]`));
  }

  entries(key: string, keys: string): Entry[] {
    return this.list(key).map((item, index) =>
      new Entry(item, `${this.place}: ${key}[${index}]`, keys)
    );
  }

  settings(key: string): Texts {
    const place = `${this.place}.${key}`;
    const assignments = membersOf(this.members.get(key) ?? {}, place).map(([name, value]) =>
      `${name}=${typeof value === "string" ? value : JSON.stringify(value)}`
    );
    return within(place, () => parseAssignments(assignments));
  }

  /** One item may stand without its brackets. */
  private list(key: string): unknown[] {
    return [this.members.get(key) ?? []].flat();
  }
}

function membersOf(json: unknown, place: string): [string, unknown][] {
  if (typeof json !== "object" || json === null || Array.isArray(json)) {
    throw new UsageError(`${place} must be an object, not ${quote(JSON.stringify(json))}`);
  }
  return Object.entries(json).filter(([, value]) => value !== null);
}

function textOf(json: unknown, place: string): string {
  if (typeof json === "string" || typeof json === "number") return `${json}`;
  throw new UsageError(`${place} must be text or a number, not ${quote(JSON.stringify(json))}`);
}

function within<Result>(place: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    return atPlace(place)(error);
  }
}
