/**
 * The packed messages of 19.8.
 *
 *     request   01 LEN SEQ CMD data           05 BCC 03
 *     reply     01 LEN SEQ CMD data 04 status 05 BCC 03
 */

import { FixedBuffer } from "../../firmware/buffers.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { ErrorCode } from "./protocol.ts";

export const PREAMBLE = 0x01;
export const TERMINATOR = 0x03;
export const DELIMITER = 0x04;
export const POSTAMBLE = 0x05;
export const NAK = 0x15;
export const SYN = 0x16;

export const FIRST_SEQUENCE = 0x20;
export const LAST_SEQUENCE = 0x7f;

export const LENGTH_OFFSET = 1;
export const SEQUENCE_OFFSET = 2;
export const COMMAND_OFFSET = 3;
export const DATA_OFFSET = 4;

const LENGTH_BIAS = 0x20;
const DIGIT_BIAS = 0x30;
export const CHECKSUM_BYTES = 4;
/** The postamble, the checksum and the terminator. */
export const TRAILER_BYTES = CHECKSUM_BYTES + 2;
/** LEN counts neither the preamble, nor the checksum, nor the terminator. */
const UNCOUNTED_BYTES = CHECKSUM_BYTES + 2;
/** The delimiter and the six status bytes. */
export const STATUS_BYTES = 7;
/** The last two status bytes, which are the manufacturer's to define. */
const MANUFACTURER_STATUS = "00";

/** As much as LEN can count. */
export const MAX_FRAME_BYTES = 0xff - LENGTH_BIAS + UNCOUNTED_BYTES;
export const MAX_REQUEST_DATA = MAX_FRAME_BYTES - DATA_OFFSET - TRAILER_BYTES;

export interface Request {
  readonly sequence: number;
  readonly command: number;
  readonly data: string;
}

export interface Reply extends Request {
  readonly error: number;
  readonly warning: number;
}

/** `data` is in ISO 8859-1, and at most `MAX_REQUEST_DATA` characters. */
export function encodeRequest({ sequence, command, data }: Request): Uint8Array {
  const frame = new FixedBuffer(MAX_FRAME_BYTES);
  beginFrame(frame, sequence, command, data);
  endFrame(frame);
  return frame.toBytes();
}

export function decodeRequest(frame: Uint8Array): Request | Malformed {
  return checkFrame(frame, frame.length) ?? {
    sequence: frame[SEQUENCE_OFFSET],
    command: frame[COMMAND_OFFSET],
    data: frameData(frame, frame.length),
  };
}

export function decodeReply(frame: Uint8Array): Reply | Malformed {
  const whole = decodeRequest(frame);
  if (whole instanceof Malformed) return whole;
  const status = whole.data.slice(-STATUS_BYTES);
  const [, error, warning] = /^.[PE](\d\d)(\d)..$/s.exec(status) ?? [];
  if (status.charCodeAt(0) !== DELIMITER || error === undefined) {
    return new Malformed("the reply has no status bytes");
  }
  const data = whole.data.slice(0, -STATUS_BYTES);
  return { ...whole, data, error: Number(error), warning: Number(warning) };
}

/** Starts a frame in `frame`, whatever it held. */
export function beginFrame(
  frame: FixedBuffer,
  sequence: number,
  command: number,
  data: string,
): void {
  frame.clear();
  frame.push(PREAMBLE);
  frame.push(0); // LEN is known at the end.
  frame.push(sequence);
  frame.push(command);
  frame.appendText(data);
}

export function appendStatus(frame: FixedBuffer, error: number, warning: number): void {
  frame.push(DELIMITER);
  frame.appendText(error === ErrorCode.none ? "P" : "E");
  frame.push(DIGIT_BIAS + Math.trunc(error / 10));
  frame.push(DIGIT_BIAS + error % 10);
  frame.push(DIGIT_BIAS + warning);
  frame.appendText(MANUFACTURER_STATUS);
}

export function endFrame(frame: FixedBuffer): void {
  frame.bytes[LENGTH_OFFSET] = lengthByte(frame.length + TRAILER_BYTES);
  frame.push(POSTAMBLE);
  const sum = checksum(frame.bytes, frame.length);
  for (let digit = 0; digit < CHECKSUM_BYTES; digit++) frame.push(checksumDigit(sum, digit));
  frame.push(TERMINATOR);
}

/** Says what is wrong with the frame in the first `length` bytes, if anything is. */
export function checkFrame(frame: Uint8Array, length: number): Malformed | undefined {
  const postamble = length - TRAILER_BYTES;
  if (postamble < DATA_OFFSET || frame[0] !== PREAMBLE || frame[postamble] !== POSTAMBLE) {
    return new Malformed("the frame is not laid out as 01 LEN SEQ CMD data 05 BCC 03");
  }
  if (frame[length - 1] !== TERMINATOR) return new Malformed("the frame does not end with 03");
  if (frame[LENGTH_OFFSET] !== lengthByte(length)) {
    const [sent, due] = [frame[LENGTH_OFFSET], lengthByte(length)].map((n) => formatHexNumber(n));
    return new Malformed(`LEN is ${sent} but should be ${due}`);
  }
  const sum = checksum(frame, postamble + 1);
  for (let digit = 0; digit < CHECKSUM_BYTES; digit++) {
    if (frame[postamble + 1 + digit] !== checksumDigit(sum, digit)) {
      return new Malformed(`BCC does not match the frame's sum, ${formatHexNumber(sum, 4)}`);
    }
  }
  return undefined;
}

/** The data of a frame that `checkFrame` has passed. */
export function frameData(frame: Uint8Array, length: number): string {
  return decodeLatin1(frame, DATA_OFFSET, length - DATA_OFFSET - TRAILER_BYTES);
}

/**
 * For whoever listens to a line: cuts its bytes into frames, single NAKs and SYNs, and runs of
 * noise. `rest` is a frame that has yet to end, to be put before the next bytes.
 */
export function splitTraffic(bytes: Uint8Array): { pieces: Uint8Array[]; rest: Uint8Array } {
  const pieces: Uint8Array[] = [];
  let start = 0;
  const cutAt = (end: number): void => {
    if (end > start) pieces.push(bytes.slice(start, end));
    start = end;
  };
  bytes.forEach((byte, index) => {
    if (byte === PREAMBLE) return cutAt(index);
    if (bytes[start] === PREAMBLE) {
      if (byte === TERMINATOR || index + 1 - start === MAX_FRAME_BYTES) cutAt(index + 1);
    } else if (byte === NAK || byte === SYN) {
      cutAt(index);
      cutAt(index + 1);
    }
  });
  if (bytes[start] !== PREAMBLE) cutAt(bytes.length);
  return { pieces, rest: bytes.slice(start) };
}

export function lengthByte(frameLength: number): number {
  return frameLength - UNCOUNTED_BYTES + LENGTH_BIAS;
}

function checksum(frame: Uint8Array, end: number): number {
  let sum = 0;
  for (let index = LENGTH_OFFSET; index < end; index++) sum += frame[index];
  return sum;
}

/** Ten to fifteen come out as 3A to 3F, not as letters. */
function checksumDigit(sum: number, digit: number): number {
  return DIGIT_BIAS + (sum >> 4 * (CHECKSUM_BYTES - 1 - digit) & 0xf);
}
