/**
 * Messages in 64-byte reports, as the "FIDO U2F HID Protocol Specification" frames them.
 *
 *     initialisation   channel(4) command length(2) data
 *     continuation     channel(4) sequence data
 */

import { copyBytes } from "../../../firmware/buffers.ts";

export const REPORT_BYTES = 64;
export const TYPE_OFFSET = 4;
export const INITIAL_HEADER_BYTES = 7;
export const CONTINUATION_HEADER_BYTES = 5;
export const INITIAL_DATA_BYTES = REPORT_BYTES - INITIAL_HEADER_BYTES;
export const CONTINUATION_DATA_BYTES = REPORT_BYTES - CONTINUATION_HEADER_BYTES;
/** A type byte from here up is a command, and one below is a sequence number. */
export const FIRST_COMMAND = 0x80;
export const MAX_MESSAGE_BYTES = INITIAL_DATA_BYTES + FIRST_COMMAND * CONTINUATION_DATA_BYTES;

/** FFFFFFFF. Channels are signed, since an unsigned 32-bit number may need the heap. */
export const BROADCAST = -1;
export const NONCE_BYTES = 8;

export const HidCommand = { message: 0x83, handshake: 0x86, error: 0xbf } as const;

export const HidError = {
  invalidCommand: 0x01,
  invalidLength: 0x03,
  invalidSequence: 0x04,
  timeout: 0x05,
  busy: 0x06,
  invalidChannel: 0x0b,
  other: 0x7f,
} as const;

export function describeHidError(code: number): string {
  const [name = `error ${code}`] = Object.entries(HidError).find(([, its]) => its === code) ?? [];
  return name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

export function readChannel(bytes: Uint8Array, offset: number): number {
  return bytes[offset] << 24 | bytes[offset + 1] << 16 | bytes[offset + 2] << 8 | bytes[offset + 3];
}

export function writeChannel(bytes: Uint8Array, offset: number, channel: number): void {
  for (let index = 0; index < 4; index++) bytes[offset + index] = channel >> 8 * (3 - index);
}

/** The message length in the initialisation packet at `offset`. */
export function readLength(bytes: Uint8Array, offset: number): number {
  return bytes[offset + TYPE_OFFSET + 1] << 8 | bytes[offset + TYPE_OFFSET + 2];
}

/** Fills `report` with the packet that starts `sent` bytes into a message. Returns the new `sent`. */
export function fillReport(
  report: Uint8Array,
  channel: number,
  command: number,
  message: Uint8Array,
  length: number,
  sent: number,
): number {
  const header = sent === 0 ? INITIAL_HEADER_BYTES : CONTINUATION_HEADER_BYTES;
  const count = Math.min(length - sent, REPORT_BYTES - header);
  writeChannel(report, 0, channel);
  report[TYPE_OFFSET] = sent === 0
    ? command
    : (sent - INITIAL_DATA_BYTES) / CONTINUATION_DATA_BYTES;
  report[TYPE_OFFSET + 1] = length >> 8;
  report[TYPE_OFFSET + 2] = length;
  copyBytes(message, sent, report, header, count);
  for (let index = header + count; index < REPORT_BYTES; index++) report[index] = 0;
  return sent + count;
}

/** A message's reports, for cold code. */
export function encodeReports(channel: number, command: number, message: Uint8Array): Uint8Array[] {
  const reports: Uint8Array[] = [];
  for (let sent = 0; reports.length === 0 || sent < message.length;) {
    const report = new Uint8Array(REPORT_BYTES);
    sent = fillReport(report, channel, command, message, message.length, sent);
    reports.push(report);
  }
  return reports;
}
