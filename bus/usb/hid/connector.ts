import { concatenate } from "../../../firmware/codec/bytes.ts";
import { formatHex, formatHexNumber } from "../../../firmware/codec/hex.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Connector, Decoded, Decoder } from "../../device.ts";
import type { Direction } from "../../wire.ts";
import type { UsbIdentity } from "../descriptors.ts";
import {
  CONTINUATION_HEADER_BYTES,
  describeHidError,
  FIRST_COMMAND,
  HidCommand,
  INITIAL_HEADER_BYTES,
  readChannel,
  readLength,
  TYPE_OFFSET,
} from "./packet.ts";

export interface HidProfile {
  readonly reportDescriptor: Uint8Array;
  readonly intervalMilliseconds: number;
  /** Asked each time the device is plugged in, since a device may restart as another product. */
  identify(storage: StorageReader): UsbIdentity;
}

/** A USB HID interface. Its frames are reports, without a report number. */
export interface HidConnector extends Connector, HidProfile {
  readonly link: "hid";
}

/** `decodeContent` puts a whole message in words. */
export function hidConnector(profile: HidProfile, decodeContent: Decoder): HidConnector {
  return {
    ...profile,
    name: "usb",
    link: "hid",
    createDecoder() {
      const assemblers = { in: new Assembler(), out: new Assembler() };
      return (direction, report) => {
        const message = assemblers[direction].take(report);
        const meaning = message ? describeMessage(direction, message, decodeContent) : [];
        return [describeReport(report), ...meaning];
      };
    },
  };
}

export interface HidMessage {
  readonly channel: number;
  readonly command: number;
  readonly data: Uint8Array;
}

/** Puts one direction's reports together, for cold code. A broken message is passed over. */
export class Assembler {
  private head: { channel: number; command: number; length: number } | undefined;
  private parts: Uint8Array[] = [];

  take(report: Uint8Array): HidMessage | undefined {
    const [channel, type] = [readChannel(report, 0), report[TYPE_OFFSET]];
    if (type >= FIRST_COMMAND) {
      this.head = { channel, command: type, length: readLength(report, 0) };
      this.parts = [report.slice(INITIAL_HEADER_BYTES)];
    } else if (channel === this.head?.channel && type === this.parts.length - 1) {
      this.parts.push(report.slice(CONTINUATION_HEADER_BYTES));
    } else {
      return undefined;
    }
    const { command, length } = this.head;
    if (this.parts.reduce((sum, part) => sum + part.length, 0) < length) return undefined;
    this.head = undefined;
    return { channel, command, data: concatenate(this.parts).subarray(0, length) };
  }
}

function describeReport(report: Uint8Array): Decoded {
  if (report.length <= TYPE_OFFSET) return { layer: "hid", text: `runt ${formatHex(report)}` };
  const type = report[TYPE_OFFSET];
  const packet = type < FIRST_COMMAND
    ? `SEQ ${type}`
    : `command ${formatHexNumber(type)}, length ${readLength(report, 0)}`;
  const channel = formatHex(report.subarray(0, TYPE_OFFSET));
  return { layer: "hid", text: `channel ${channel}, ${packet}`, routine: true };
}

export function describeMessage(
  direction: Direction,
  { command, data }: HidMessage,
  decodeContent: Decoder,
): Decoded[] {
  if (command === HidCommand.message) return decodeContent(direction, data);
  const name = command === HidCommand.handshake ? "handshake" : formatHexNumber(command);
  const text = command === HidCommand.error
    ? `error: ${describeHidError(data[0])}`
    : `${name} ${formatHex(data)}`;
  return [{ layer: "channel", text }];
}
