/**
 * The host controller interface ("Bluetooth Core Specification", volume 4, part E), in H4 framing:
 * each packet follows a byte that gives its type. Numbers are little-endian.
 */

import type { FixedBuffer } from "../../firmware/buffers.ts";

export const Packet = { command: 0x01, data: 0x02, event: 0x04 } as const;
/** With the type byte. */
export const HeaderBytes = { command: 4, data: 5, event: 3 } as const;

export const Opcode = {
  disconnect: 0x0406,
  setEventMask: 0x0c01,
  reset: 0x0c03,
  readBufferSize: 0x1005,
  leSetEventMask: 0x2001,
  leReadBufferSize: 0x2002,
  leSetRandomAddress: 0x2005,
  leSetAdvertisingParameters: 0x2006,
  leSetAdvertisingData: 0x2008,
  leSetScanResponse: 0x2009,
  leSetAdvertisingEnable: 0x200a,
} as const;

export const Event = {
  disconnected: 0x05,
  commandComplete: 0x0e,
  commandStatus: 0x0f,
  hardwareError: 0x10,
  packetsCompleted: 0x13,
  leMeta: 0x3e,
} as const;

export const LE_CONNECTION_COMPLETE = 0x01;

export const HciStatus = {
  ok: 0x00,
  unknownCommand: 0x01,
  unknownConnection: 0x02,
  connectionTimeout: 0x08,
  remoteUserEnded: 0x13,
  localHostEnded: 0x16,
} as const;

/** Where a data packet stands in its L2CAP frame. Host and controller mark a start differently. */
export const Boundary = { hostStart: 0, continuation: 1, controllerStart: 2 } as const;
export const HANDLE_MASK = 0x0fff;
const BOUNDARY_SHIFT = 12;

/** The most that one packet on the air carries. */
export const MAX_FRAGMENT_BYTES = 251;
export const ADDRESS_BYTES = 6;
export const MAX_ADVERTISING_BYTES = 31;

/** A host that gets this sets its controller up from the start. */
export const HARDWARE_ERROR: Uint8Array = encodeEvent(Event.hardwareError, 0);

export function readUint16(bytes: Uint8Array, offset: number): number {
  return bytes[offset] | bytes[offset + 1] << 8;
}

export function pushUint16(buffer: FixedBuffer, value: number): void {
  buffer.push(value);
  buffer.push(value >> 8);
}

/** How many bytes the header of a packet of this type has, if we know the type. */
export function headerLength(type: number): number | undefined {
  if (type === Packet.data) return HeaderBytes.data;
  if (type === Packet.event) return HeaderBytes.event;
  return type === Packet.command ? HeaderBytes.command : undefined;
}

/** The length of the packet whose whole header is at `offset`. */
export function packetLength(bytes: Uint8Array, offset: number): number {
  if (bytes[offset] === Packet.data) return HeaderBytes.data + readUint16(bytes, offset + 3);
  const header = bytes[offset] === Packet.event ? HeaderBytes.event : HeaderBytes.command;
  return header + bytes[offset + header - 1];
}

export function isWholePacket(bytes: Uint8Array, offset: number, length: number): boolean {
  const header = headerLength(bytes[offset]);
  return header !== undefined && length >= header && length === packetLength(bytes, offset);
}

export function startsFrame(bytes: Uint8Array, offset: number): boolean {
  return (readUint16(bytes, offset + 1) >> BOUNDARY_SHIFT & 3) !== Boundary.continuation;
}

/** Starts a data packet in `packet`, whatever it held. */
export function beginData(
  packet: FixedBuffer,
  handle: number,
  boundary: number,
  length: number,
): void {
  packet.clear();
  packet.push(Packet.data);
  pushUint16(packet, handle | boundary << BOUNDARY_SHIFT);
  pushUint16(packet, length);
}

export function encodeCommand(opcode: number, parameters: Iterable<number> = []): Uint8Array {
  const body = [...parameters];
  return Uint8Array.of(Packet.command, opcode, opcode >> 8, body.length, ...body);
}

export function encodeEvent(code: number, ...parameters: number[]): Uint8Array {
  return Uint8Array.of(Packet.event, code, parameters.length, ...parameters);
}

/** Both allow the host one more command. */
export function commandComplete(opcode: number, status: number, ...results: number[]): Uint8Array {
  return encodeEvent(Event.commandComplete, 1, opcode, opcode >> 8, status, ...results);
}

export function commandStatus(opcode: number, status: number): Uint8Array {
  return encodeEvent(Event.commandStatus, status, 1, opcode, opcode >> 8);
}

/** With a random peer address, an interval of 30 ms, no latency and a time-out of 5 s. */
export function connectionComplete(
  handle: number,
  peripheral: boolean,
  peer: Uint8Array,
): Uint8Array {
  const timing = [24, 0, 0, 0, 0xf4, 0x01, 0];
  const link = [handle, handle >> 8, Number(peripheral), 1, ...peer];
  return encodeEvent(Event.leMeta, LE_CONNECTION_COMPLETE, HciStatus.ok, ...link, ...timing);
}

export function disconnected(handle: number, reason: number): Uint8Array {
  return encodeEvent(Event.disconnected, HciStatus.ok, handle, handle >> 8, reason);
}

export function packetCompleted(handle: number): Uint8Array {
  return encodeEvent(Event.packetsCompleted, 1, handle, handle >> 8, 1, 0);
}
