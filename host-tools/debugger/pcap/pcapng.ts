/** The blocks of "PCAP Next Generation (pcapng) Capture File Format", high byte first. */

import type { Direction } from "../../../bus/wire.ts";
import { concatenate, equalBytes, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";

export const LinkType = { usbLinux: 189, hciWithDirection: 201, exportedPdu: 252 } as const;

const BlockType = { section: 0x0a0d0d0a, interface: 1, packet: 6 } as const;
const Option = { comment: 1, interfaceName: 2, packetFlags: 2, application: 4 } as const;
const DIRECTION_FLAGS: Readonly<Record<Direction, number>> = { in: 1, out: 2 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const VERSION = [0, 1, 0, 0];
const UNKNOWN_LENGTH = new Uint8Array(8).fill(0xff);
/** A block's type, and its length before and after. */
const BLOCK_OVERHEAD_BYTES = 12;
/** Wireshark takes a file with a longer packet for a damaged one. */
const MAX_PACKET_BYTES = 256 * 1024;
/** Even at three bytes each, these fit an option's length. */
const MAX_COMMENT_CHARACTERS = 16_384;

export const SIGNATURE_BYTES = 4;

export interface Packet {
  /** Seen from the device. */
  readonly direction?: Direction;
  readonly bytes: Uint8Array;
}

export function isPcapng(signature: Uint8Array): boolean {
  return equalBytes(signature, uint32(BlockType.section));
}

export function sectionBlock(application: string): Uint8Array {
  const head = [uint32(BYTE_ORDER_MAGIC), Uint8Array.from(VERSION), UNKNOWN_LENGTH];
  return block(BlockType.section, ...head, options([Option.application, encodeUtf8(application)]));
}

/** Interfaces are numbered from 0, in the order of their blocks. */
export function interfaceBlock(name: string, linkType: number): Uint8Array {
  const head = [fromBigInt(linkType, 2), new Uint8Array(2), uint32(MAX_PACKET_BYTES)];
  return block(BlockType.interface, ...head, options([Option.interfaceName, encodeUtf8(name)]));
}

export function packetBlock(
  interfaceNumber: number,
  milliseconds: number,
  { direction, bytes }: Packet,
  comments: readonly string[],
): Uint8Array {
  const captured = bytes.subarray(0, MAX_PACKET_BYTES);
  const microseconds = BigInt.asUintN(64, BigInt(Math.round(milliseconds * 1000)));
  return block(
    BlockType.packet,
    uint32(interfaceNumber),
    fromBigInt(microseconds, 8),
    uint32(captured.length),
    uint32(bytes.length),
    padded(captured),
    options(
      [Option.packetFlags, uint32(direction ? DIRECTION_FLAGS[direction] : 0)],
      ...comments.map(commentOption),
    ),
  );
}

export type Tagged = readonly [code: number, value: Uint8Array];

/** A list of options with its end. The tags of an exported PDU have the same shape. */
export function options(...list: Tagged[]): Uint8Array {
  const encoded = list.flatMap(([code, value]) => [
    fromBigInt(code, 2),
    fromBigInt(value.length, 2),
    padded(value),
  ]);
  return concatenate([...encoded, uint32(0)]);
}

export function padded(bytes: Uint8Array): Uint8Array {
  return concatenate([bytes, new Uint8Array(-bytes.length & 3)]);
}

export function uint32(value: number): Uint8Array {
  return fromBigInt(value, 4);
}

function commentOption(text: string): Tagged {
  return [Option.comment, encodeUtf8(text.slice(0, MAX_COMMENT_CHARACTERS))];
}

function block(type: number, ...parts: Uint8Array[]): Uint8Array {
  const body = concatenate(parts);
  const length = uint32(body.length + BLOCK_OVERHEAD_BYTES);
  return concatenate([uint32(type), length, body, length]);
}
