import { dirname } from "node:path";
import { type Device, manufacture, reconfigure } from "../../bus/device.ts";
import { type Catalogue, DEVICES } from "../../devices/mod.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import type { Changes, Medium } from "../../firmware/storage.ts";
import { choose } from "../../firmware/suggest.ts";
import { attempt } from "../system/errors.ts";
import { statIfPresent } from "../system/files.ts";
import { createRandom } from "./entropy.ts";

/** A device and its memory, ready for a board. */
export interface Target extends Disposable {
  readonly device: Device;
  readonly medium: Medium;
}

export interface TargetOptions {
  readonly settings: Texts;
  readonly seed?: string;
  /** Where the clock starts, in milliseconds since 1970. The default is the present. */
  readonly time?: number;
  /** The image that keeps a named device's memory. It is made if it is not there. */
  readonly keptIn?: string;
}

/** Tells `DEVICE|IMAGE` apart. A device's name wins; `./sdc` reaches a file of that name. */
export function isImage(name: string, catalogue = DEVICES): boolean {
  if (Object.hasOwn(catalogue, name.toLowerCase())) return false;
  return /[./\\]/.test(name) || statIfPresent(name) !== undefined;
}

export async function loadDevice(name: string, catalogue = DEVICES): Promise<Device> {
  return (await choose("device", name, catalogue)()).device;
}

/** Makes a throw-away device, or opens an image and applies the settings to it. */
export async function openTarget(
  name: string,
  { settings, seed, time = Date.now(), keptIn }: TargetOptions,
  catalogue = DEVICES,
): Promise<Target> {
  if (isImage(name, catalogue)) return await openImage(name, settings, catalogue);
  const device = await loadDevice(name, catalogue);
  const make = (): Changes => manufacture(device, settings, createRandom("factory", seed), time);
  if (keptIn !== undefined) {
    if (!statIfPresent(keptIn)) await createImage(keptIn, device, time, make());
    return await openKept(keptIn, device, settings, catalogue);
  }
  const medium = new MemoryMedium();
  medium.apply(make());
  return { device, medium, [Symbol.dispose]() {} };
}

export async function openImage(
  path: string,
  settings: Texts = {},
  catalogue = DEVICES,
): Promise<Target> {
  const { Image } = await import("./image.ts");
  const image = Image.open(path);
  try {
    const device = await deviceOfImage(path, image.device, catalogue);
    reconfigure(device, settings, image);
    return { device, medium: image, [Symbol.dispose]: () => image[Symbol.dispose]() };
  } catch (error) {
    image[Symbol.dispose]();
    throw error;
  }
}

async function createImage(
  path: string,
  { name }: Device,
  time: number,
  contents: Changes,
): Promise<void> {
  const { Image } = await import("./image.ts");
  const folder = dirname(path);
  attempt(`create ${folder}`, () => Deno.mkdirSync(folder, { recursive: true }));
  Image.create(path, name, time, contents);
}

/** The same command runs it again and again, so the factory's settings are passed over. */
async function openKept(
  path: string,
  device: Device,
  settings: Texts,
  catalogue: Catalogue,
): Promise<Target> {
  const { name } = await identify(path);
  if (name !== device.name) {
    throw new Failure(`image ${path} holds a ${name}, not a ${device.name}`);
  }
  const lasting = Object.entries(settings).filter(([name]) => !device.settings[name].factory);
  return await openImage(path, Object.fromEntries(lasting), catalogue);
}

/** The kind of device that `DEVICE|IMAGE` names, even while the image is running. */
export async function identify(name: string): Promise<Device> {
  if (!isImage(name)) return await loadDevice(name);
  const { Image } = await import("./image.ts");
  return await deviceOfImage(name, Image.peekDevice(name), DEVICES);
}

function deviceOfImage(path: string, name: string, catalogue: Catalogue): Promise<Device> {
  if (Object.hasOwn(catalogue, name)) return loadDevice(name, catalogue);
  throw new Failure(`image ${path} holds a ${name}, which needs a newer Solderless`);
}
