/** The messages of Linux's "USB/IP protocol". All numbers are big-endian. */

import { concatenate, viewOf } from "../../firmware/codec/bytes.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import { CONFIGURATION, TO_HOST } from "./descriptors.ts";
import type { UsbDevice } from "./device.ts";

export const BUS_ID = "1-1";
export const BUS_ID_BYTES = 32;
export const OPERATION_BYTES = 8;
export const COMMAND_BYTES = 48;
/** Far above the 64 KiB that any driver of our classes asks for. */
const MAX_TRANSFER_BYTES = 1024 * 1024;

export const Operation = { list: 0x8005, import: 0x8003 } as const;
export const OperationStatus = { ok: 0, busy: 2, noDevice: 4, error: 5 } as const;
/** Linux's error numbers, negated. */
export const TransferStatus = { ok: 0, invalid: -22, stalled: -32, unlinked: -104 } as const;

const VERSION = 0x0111;
const IS_REQUEST = 0x8000;
const Code = { submit: 1, unlink: 2, submitted: 3, unlinked: 4 } as const;
const Offset = {
  sequence: 4,
  direction: 12,
  endpoint: 16,
  first: 20,
  length: 24,
  setup: 40,
} as const;
const PACKET_COUNT_OFFSET = 32;
const MAX_ENDPOINT = 15;
const PATH_BYTES = 256;
const FULL_SPEED = 2;

export type Command =
  | { readonly type: "unlink"; readonly sequence: number; readonly target: number }
  | {
    readonly type: "submit";
    readonly sequence: number;
    readonly endpoint: number;
    readonly length: number;
    readonly setup: Uint8Array;
  };

export function decodeOperation(header: Uint8Array): number | Malformed {
  const [version, code] = [0, 2].map((offset) => viewOf(header).getUint16(offset));
  if (version !== VERSION) return new Malformed("the USB/IP version is not 1.1.1");
  const known = code === Operation.list || code === Operation.import;
  return known ? code : new Malformed("the USB/IP operation is neither list nor import");
}

export function decodeBusId(bytes: Uint8Array): string {
  return decodeLatin1(bytes).split("\0")[0];
}

/** The answer to the operation in `header`. */
export function encodeAnswer(
  header: Uint8Array,
  status: number,
  ...body: Uint8Array[]
): Uint8Array {
  const code = viewOf(header).getUint16(2) & ~IS_REQUEST;
  return concatenate([words(VERSION << 16 | code, status), ...body]);
}

export function encodeDevice({ identity, usbFunction }: UsbDevice): Uint8Array {
  const { vendorId, productId, release } = identity;
  return concatenate([
    encodeLatin1(
      `/solderless/${BUS_ID}`.padEnd(PATH_BYTES, "\0") + BUS_ID.padEnd(BUS_ID_BYTES, "\0"),
    ),
    words(1, 1, FULL_SPEED),
    Uint8Array.from([vendorId, productId, release].flatMap((value) => [value >> 8, value])),
    Uint8Array.of(usbFunction.deviceClass, 0, 0, CONFIGURATION, 1, usbFunction.interfaces.length),
  ]);
}

export function encodeDeviceList(devices: readonly UsbDevice[]): Uint8Array {
  const entries = devices.flatMap((device) => [
    encodeDevice(device),
    ...device.usbFunction.interfaces.map(({ kind }) => Uint8Array.of(...kind, 0)),
  ]);
  return concatenate([words(devices.length), ...entries]);
}

export function decodeCommand(header: Uint8Array): Command | Malformed {
  const at = (offset: number): number => viewOf(header).getUint32(offset);
  const sequence = sequenceOf(header);
  if (at(0) === Code.unlink) return { type: "unlink", sequence, target: at(Offset.first) };
  if (at(0) !== Code.submit) return new Malformed(`there is no USB/IP command ${at(0)}`);
  if (at(Offset.direction) > 1 || at(Offset.endpoint) > MAX_ENDPOINT) {
    return new Malformed("a USB/IP transfer has an impossible direction or endpoint");
  }
  if (viewOf(header).getInt32(PACKET_COUNT_OFFSET) > 0) {
    return new Malformed("a USB/IP transfer is isochronous, which no endpoint here is");
  }
  const length = at(Offset.length);
  if (length > MAX_TRANSFER_BYTES) {
    return new Malformed(`a USB/IP transfer claims ${length} bytes, over ${MAX_TRANSFER_BYTES}`);
  }
  const endpoint = at(Offset.endpoint) | at(Offset.direction) * TO_HOST;
  return { type: "submit", sequence, endpoint, length, setup: header.slice(Offset.setup) };
}

export function sequenceOf(header: Uint8Array): number {
  return viewOf(header).getUint32(Offset.sequence);
}

/** `length` is how much was moved, either way. Only what goes to the host is in `data`. */
export function encodeSubmitted(
  sequence: number,
  status: number,
  length = 0,
  data: Uint8Array = new Uint8Array(),
): Uint8Array {
  return concatenate([
    words(Code.submitted, sequence, 0, 0, 0, status, length, 0, 0, 0, 0, 0),
    data,
  ]);
}

export function encodeUnlinked(sequence: number, status: number): Uint8Array {
  return words(Code.unlinked, sequence, 0, 0, 0, status, 0, 0, 0, 0, 0, 0);
}

function words(...values: number[]): Uint8Array {
  const bytes = new Uint8Array(4 * values.length);
  values.forEach((value, index) => viewOf(bytes).setInt32(4 * index, value));
  return bytes;
}
