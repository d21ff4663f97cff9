import { parseFields, type Texts, type ValuesOf, withDeclaredNames } from "../firmware/fields.ts";
import type { Firmware, Hardware } from "../firmware/hardware.ts";
import type { Chart } from "../firmware/machine.ts";
import { MemoryMedium } from "../firmware/memory-medium.ts";
import type { Random } from "../firmware/random.ts";
import { changeSettings, type Settings } from "../firmware/settings.ts";
import { type Changes, type Medium, Storage, type StorageReader } from "../firmware/storage.ts";
import type { Gesture } from "./user.ts";
import type { Direction } from "./wire.ts";

/** One unit of one protocol layer, in words. */
export interface Decoded {
  readonly layer: string;
  readonly text: string;
  /** It only carries a higher layer along, so a log for people can leave it out. */
  readonly routine?: boolean;
  /** It spells out part of the unit before it. Only a `detailed` decoder gives these. */
  readonly detail?: boolean;
}

/** Follows one connector's traffic, which may arrive in any pieces. It never throws. */
export type Decoder = (direction: Direction, bytes: Uint8Array) => Decoded[];

/** A place where a device meets the outside. Each link adds the facts it needs. */
export interface Connector {
  readonly name: string;
  readonly link: string;
  /** Its frames are runs of bytes, which mean the same however they are split. */
  readonly stream?: true;
  /** Whether a real line could lose or damage this frame, if it cannot all of them. */
  exposes?(frame: Uint8Array): boolean;
  /** What the device is told of a frame that it sent, even if the frame is then lost. */
  receiptFor?(frame: Uint8Array): Uint8Array;
  /** Where the part of a frame begins that a real line could damage, if not at its start. */
  payloadOffset?(frame: Uint8Array): number;
  /** Makes two frames of one whose payload is a run of bytes. `at` is inside that payload. */
  divide?(frame: Uint8Array, at: number): [Uint8Array, Uint8Array];
  createDecoder(options?: { readonly detailed: boolean }): Decoder;
  /** For what a driver writes and reads, on a link where that is not the frames of the wire. */
  readonly decodeMessage?: Decoder;
}

/** The connector that the device's driver and its natural attachment use. */
export const MAIN_CONNECTOR = 0;

/** What a device has to hand while it is being made. */
export interface Factory {
  readonly storage: Storage;
  readonly random: Random;
  readonly now: number;
}

/** Anything that JSON can carry. A list that may be long is a lazy iterable. */
export type Facts = Readonly<Record<string, unknown>>;

/** All that the tools know about a kind of device. */
export interface Device<Declared extends Settings = Settings> {
  readonly name: string;
  readonly summary: string;
  readonly connectors: readonly Connector[];
  readonly settings: Declared;
  readonly charts: readonly Chart[];
  readonly leds?: readonly string[];
  /** Each name with what it does. */
  readonly buttons?: Texts;
  readonly signals?: Texts;
  /** What a person who knows the PIN does at one of the panel's prompts. */
  answerPrompt?(prompt: string, approving: boolean, storage: StorageReader): readonly Gesture[];
  /** Writes the factory state. It may throw a `UsageError` for settings that do not go together. */
  manufacture(settings: ValuesOf<Declared>, factory: Factory): void;
  boot(hardware: Hardware): Firmware;
  /** The few public facts that identify one device. */
  info(storage: StorageReader): Facts;
  inspect(storage: StorageReader, options: { readonly secrets: boolean }): Facts;
}

/** The first contents of a new device's memory, to apply to an empty medium. */
export function manufacture(device: Device, given: Texts, random: Random, now: number): Changes {
  const texts = withDeclaredNames("setting", device.settings, given);
  const values = parseFields("setting", device.settings, texts);
  const lasting = Object.entries(texts).filter(([name]) => !device.settings[name].factory);
  const storage = new Storage(new MemoryMedium());
  changeSettings(device.settings, storage, Object.fromEntries(lasting));
  device.manufacture(values, { storage, random, now });
  return storage.commit() ?? { values: new Map(), logs: new Map() };
}

/** Changes settings of a device that is switched off. */
export function reconfigure(device: Device, given: Texts, medium: Medium): void {
  const storage = new Storage(medium);
  changeSettings(device.settings, storage, given);
  storage.commit();
}
