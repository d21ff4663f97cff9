import { type Device, manufacture, reconfigure } from "../../bus/device.ts";
import { type Catalogue, DEVICES } from "../../devices/mod.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import type { Medium } from "../../firmware/storage.ts";
import { choose } from "../../firmware/suggest.ts";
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
  { settings, seed, time = Date.now() }: TargetOptions,
  catalogue = DEVICES,
): Promise<Target> {
  if (isImage(name, catalogue)) return await openImage(name, settings, catalogue);
  const device = await loadDevice(name, catalogue);
  const medium = new MemoryMedium();
  medium.apply(manufacture(device, settings, createRandom("factory", seed), time));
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
