/**
 * Frames for the links that carry whole messages, such as HTTP requests and files. These are cold:
 * a frame is a line of JSON and then the body.
 */

import { decodeUtf8, encodeUtf8 } from "../firmware/codec/text.ts";
import type { Hardware } from "../firmware/hardware.ts";
import type { Decoder } from "./device.ts";
import type { Direction } from "./wire.ts";

const NEWLINE = 0x0a;

export type Message<Head> = Head & { readonly body: Uint8Array };

export function encodeMessage<Head extends object>(head: Head, body?: Uint8Array): Uint8Array {
  const line = encodeUtf8(`${JSON.stringify(head)}\n`);
  const frame = new Uint8Array(line.length + (body?.length ?? 0));
  frame.set(line);
  if (body !== undefined) frame.set(body, line.length);
  return frame;
}

/** Both ends of these links are ours, so a frame that does not parse is a bug. */
export function decodeMessage<Head>(
  bytes: Uint8Array,
  offset = 0,
  length = bytes.length - offset,
): Message<Head> {
  const frame = bytes.subarray(offset, offset + length);
  const end = frame.indexOf(NEWLINE);
  return { ...JSON.parse(decodeUtf8(frame.subarray(0, end))), body: frame.slice(end + 1) };
}

export function bodyOffset(frame: Uint8Array): number {
  return frame.indexOf(NEWLINE) + 1;
}

export function sendMessage<Head extends object>(
  hardware: Hardware,
  connector: number,
  head: Head,
  body?: Uint8Array,
): void {
  const frame = encodeMessage(head, body);
  hardware.send(connector, frame, 0, frame.length);
}

/** A decoder that puts each message in words, with a function for each direction. */
export function messageDecoder<In, Out>(
  layer: string,
  describeIn: (message: Message<In>) => string,
  describeOut: (message: Message<Out>) => string,
): Decoder {
  const describe = (direction: Direction, bytes: Uint8Array): string =>
    direction === "in" ? describeIn(decodeMessage(bytes)) : describeOut(decodeMessage(bytes));
  return (direction, bytes) => {
    try {
      return [{ layer, text: describe(direction, bytes) }];
    } catch {
      // An altered trace can hold any frame.
      return [{ layer, text: `malformed message (${bytes.length} bytes)` }];
    }
  };
}
