/** The standard descriptors of "Universal Serial Bus Specification 2.0", 9.6. */

import { concatenate } from "../../firmware/codec/bytes.ts";

export const DescriptorType = {
  device: 1,
  configuration: 2,
  string: 3,
  interface: 4,
  endpoint: 5,
} as const;

/** Every endpoint of ours has the largest packets that full speed allows. */
export const PACKET_BYTES = 64;
/** The bit of an endpoint's address, and of a request's type, that says "to the host". */
export const TO_HOST = 0x80;
export const CONFIGURATION = 1;

const USB_VERSION = 0x0200;
const BUS_POWERED = 0x80;
const HUNDRED_MILLIAMPERES = 50;
const AMERICAN_ENGLISH = 0x0409;
const MAX_STRING_CHARACTERS = 126;
const TRANSFER_TYPES = { bulk: 2, interrupt: 3 } as const;

export interface UsbIdentity {
  readonly vendorId: number;
  readonly productId: number;
  /** In binary-coded decimal, as 0x0200 for 2.0. */
  readonly release: number;
  readonly manufacturer: string;
  readonly product: string;
  readonly serial: string;
}

export interface EndpointDescription {
  readonly address: number;
  readonly type: keyof typeof TRANSFER_TYPES;
  readonly intervalMilliseconds?: number;
}

export interface InterfaceDescription {
  /** Class, subclass and protocol. */
  readonly kind: readonly [number, number, number];
  /** Those of its class, which go between the interface's and its endpoints'. */
  readonly descriptors: readonly Uint8Array[];
  readonly endpoints: readonly EndpointDescription[];
}

export function descriptor(type: number, ...body: number[]): Uint8Array {
  return Uint8Array.of(body.length + 2, type, ...body);
}

export function littleEndian(value: number, length = 2): number[] {
  return Array.from({ length }, (_, index) => value >> 8 * index & 0xff);
}

/** Its strings are numbers 1, 2 and 3. */
export function deviceDescriptor(identity: UsbIdentity, deviceClass: number): Uint8Array {
  return descriptor(
    DescriptorType.device,
    ...littleEndian(USB_VERSION),
    ...[deviceClass, 0, 0, PACKET_BYTES],
    ...[identity.vendorId, identity.productId, identity.release].flatMap((n) => littleEndian(n)),
    ...[1, 2, 3],
    CONFIGURATION,
  );
}

export function configurationDescriptor(interfaces: readonly InterfaceDescription[]): Uint8Array {
  const body = concatenate(interfaces.flatMap(({ kind, descriptors, endpoints }, number) => [
    descriptor(DescriptorType.interface, number, 0, endpoints.length, ...kind, 0),
    ...descriptors,
    ...endpoints.map(endpointDescriptor),
  ]));
  const head = (total: number): Uint8Array =>
    descriptor(
      DescriptorType.configuration,
      ...littleEndian(total),
      ...[interfaces.length, CONFIGURATION, 0, BUS_POWERED, HUNDRED_MILLIAMPERES],
    );
  return concatenate([head(head(0).length + body.length), body]);
}

export function stringDescriptor(identity: UsbIdentity, index: number): Uint8Array | undefined {
  if (index === 0) return descriptor(DescriptorType.string, ...littleEndian(AMERICAN_ENGLISH));
  const text = [identity.manufacturer, identity.product, identity.serial].at(index - 1);
  if (text === undefined) return undefined;
  const units = text.slice(0, MAX_STRING_CHARACTERS).split("");
  return descriptor(DescriptorType.string, ...units.flatMap((n) => littleEndian(n.charCodeAt(0))));
}

function endpointDescriptor(endpoint: EndpointDescription): Uint8Array {
  const { address, type, intervalMilliseconds = 0 } = endpoint;
  const size = littleEndian(PACKET_BYTES);
  return descriptor(
    DescriptorType.endpoint,
    ...[address, TRANSFER_TYPES[type], ...size, intervalMilliseconds],
  );
}
