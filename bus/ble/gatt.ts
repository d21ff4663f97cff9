/** The attribute table of a device whose one service is a pipe: write to it, and it notifies. */

import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { MAX_ADVERTISING_BYTES } from "./hci.ts";

export interface PipeService {
  /** UUIDs as they are printed. */
  readonly service: string;
  readonly write: string;
  readonly notify: string;
}

export interface Attribute {
  readonly type: Uint8Array;
  /** Only what can be read has one. */
  readonly value?: Uint8Array;
  /** For a service, the handle of its last attribute. */
  readonly groupEnd?: number;
}

/** An attribute's handle is its place in the table, counted from 1. */
export const Handle = { name: 3, appearance: 5, write: 8, notify: 10, subscription: 11 } as const;

export const GattType = {
  primaryService: 0x2800,
  secondaryService: 0x2801,
  characteristic: 0x2803,
  subscription: 0x2902,
} as const;

const GENERIC_ACCESS = 0x1800;
const DEVICE_NAME = 0x2a00;
const APPEARANCE = 0x2a01;
const Property = { read: 0x02, writeWithoutResponse: 0x04, write: 0x08, notify: 0x10 } as const;
const Advertised = { flags: 0x01, services: 0x07, name: 0x09 } as const;
const DISCOVERABLE_WITHOUT_CLASSIC = 0x06;
/** What the flags and the name's own header leave. */
export const MAX_NAME_BYTES = MAX_ADVERTISING_BYTES - 5;

export function buildTable(name: string, { service, write, notify }: PipeService): Attribute[] {
  const primary = uuid(GattType.primaryService);
  return [
    { type: primary, value: uuid(GENERIC_ACCESS), groupEnd: Handle.appearance },
    ...characteristic(Handle.name, DEVICE_NAME, Property.read, encodeUtf8(name)),
    ...characteristic(Handle.appearance, APPEARANCE, Property.read, Uint8Array.of(0, 0)),
    { type: primary, value: uuid(service), groupEnd: Handle.subscription },
    ...characteristic(Handle.write, write, Property.write | Property.writeWithoutResponse),
    ...characteristic(Handle.notify, notify, Property.notify),
    { type: uuid(GattType.subscription), value: Uint8Array.of(0, 0) },
  ];
}

/** The name goes first, so that even a passive scan finds it. */
export function advertisingData(name: string): Uint8Array {
  const flags = field(Advertised.flags, [DISCOVERABLE_WITHOUT_CLASSIC]);
  return Uint8Array.of(...flags, ...field(Advertised.name, [...encodeUtf8(name)]));
}

export function scanResponse({ service }: PipeService): Uint8Array {
  return Uint8Array.from(field(Advertised.services, [...uuid(service)]));
}

function characteristic(
  handle: number,
  id: number | string,
  properties: number,
  value?: Uint8Array,
): Attribute[] {
  const declaration = Uint8Array.of(properties, handle, handle >> 8, ...uuid(id));
  return [{ type: uuid(GattType.characteristic), value: declaration }, { type: uuid(id), value }];
}

function field(type: number, value: readonly number[]): number[] {
  return [value.length + 1, type, ...value];
}

function uuid(id: number | string): Uint8Array {
  if (typeof id === "number") return Uint8Array.of(id, id >> 8);
  return Uint8Array.fromHex(id.replaceAll("-", "")).reverse();
}
