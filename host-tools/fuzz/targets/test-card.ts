/** What the targets for a card's links share. The cheapest card stands behind them all. */

import { encodePps, OFFERED_SPEED, PPS_START, ppsLength } from "../../../bus/iso7816/atr.ts";
import {
  type Block,
  crc,
  exclusiveOr,
  LENGTH_OFFSET,
  MAX_FIELD_SIZE,
  PCB_OFFSET,
  PROLOGUE_BYTES,
} from "../../../bus/iso7816/block.ts";
import { AID, Instruction } from "../../../devices/apdu-test/applet.ts";
import { device } from "../../../devices/apdu-test/mod.ts";
import { encodeCommand, SELECT, SELECT_BY_NAME } from "../../../firmware/card/apdu.ts";
import { viewOf } from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { exercise } from "../../drivers/apdu-test/exercise.ts";

export const TEST_CARD = { device, exercise };

export const PPS = encodePps(OFFERED_SPEED);
export const PING = encodeCommand({ ins: Instruction.case1 });
export const SELECT_APPLET = encodeCommand({ ins: SELECT, p1: SELECT_BY_NAME, data: AID });
export const SUCCESS = hex("90 00");

/** The parts of a PCB. */
export const [SECOND, MORE, READY, READY_SECOND] = [0x40, 0x20, 0x80, 0x90];

const NOTHING = new Uint8Array();

/** Asks for `size` bytes. */
export function download(size: number): Uint8Array {
  return encodeCommand({
    ins: Instruction.case2,
    p1: size >> 8,
    p2: size & 0xff,
    expectedLength: size,
  });
}

export function upload(size: number): Uint8Array {
  return encodeCommand({ ins: Instruction.case3, data: new Uint8Array(size) });
}

/** Any block, whether T=1 allows it or not. */
export function block(
  pcb: number,
  field: ArrayLike<number> = NOTHING,
  usesCrc = false,
): Uint8Array {
  const bytes = new Uint8Array(PROLOGUE_BYTES + field.length + (usesCrc ? 2 : 1));
  bytes.set(field, PROLOGUE_BYTES);
  bytes[PCB_OFFSET] = pcb;
  return repairBlock(bytes, usesCrc);
}

/** Makes LEN and the checksum true of a block, or PCK of a PPS. */
export function repairBlock(bytes: Uint8Array, usesCrc = false): Uint8Array {
  if (bytes[0] === PPS_START) return withCheckByte(bytes.slice(0, ppsLength(bytes)), 0);
  const overhead = PROLOGUE_BYTES + (usesCrc ? 2 : 1);
  const fieldLength = Math.min(Math.max(bytes.length - overhead, 0), MAX_FIELD_SIZE + 1);
  const whole = new Uint8Array(overhead + fieldLength);
  whole.set(bytes.subarray(0, whole.length));
  whole[LENGTH_OFFSET] = fieldLength;
  if (!usesCrc) return withCheckByte(whole, 0);
  viewOf(whole).setUint16(whole.length - 2, crc(whole, whole.length - 2));
  return whole;
}

/** Makes the last byte the XOR of those from `start` on, in place. */
export function withCheckByte(bytes: Uint8Array, start: number): Uint8Array {
  bytes[bytes.length - 1] = exclusiveOr(bytes, start, bytes.length - 1);
  return bytes;
}

/** Reads `frame` into `into`, and says why it is no block for a receiver that takes `fieldSize`. */
export function flawInBlock(frame: Uint8Array, into: Block, fieldSize: number): string | undefined {
  into.clear();
  into.append(frame, 0, Math.min(frame.length, into.room));
  if (into.wholeLength !== frame.length) return "a block is not as long as its LEN says";
  if (!into.checksumHolds) return "a block fails its checksum";
  return into.isValid(fieldSize) ? undefined : "a block has a PCB or a LEN that is not allowed";
}
