/**
 * The serial reader that libccid knows as GemPCTwin. A frame is 03 06, a CCID message, and the XOR
 * of all before it. The reader echoes each command, then answers it.
 */

import { exclusiveOr } from "../../bus/iso7816/block.ts";
import {
  CCID_HEADER_BYTES,
  ccidDataLength,
  CcidReader,
  MAX_CCID_MESSAGE_BYTES,
} from "../../bus/usb/ccid.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import type { CardReader } from "../links/iso7816/reader.ts";
import type { Station } from "../runtime/station.ts";
import { OutputQueue } from "../system/output-queue.ts";
import { StreamReader } from "../system/stream-reader.ts";
import type { Stream } from "../system/stream.ts";
import type { Attachment, Handover } from "./gadget.ts";
import { offerTerminal } from "./pty.ts";

const START = Uint8Array.of(0x03, 0x06);
const NAK = Uint8Array.of(0x03, 0x15, 0x16);
/** A frame that pauses this long is given up, so that it does not swallow the next. */
const PAUSE_MILLISECONDS = 500;

export function attach(station: Station, link?: string, previous?: Handover): Attachment {
  return offerTerminal("ccid-serial", link, previous, (stream) => serve(station, stream));
}

async function serve({ board, end }: Station, stream: Stream): Promise<void> {
  const output = new OutputQueue(stream);
  const reader = new CcidReader(board.observers, (end as CardReader).slot, {
    replied: (message) => output.write(frame(message.toBytes())),
  });

  const input = new StreamReader(stream);
  while (await input.peek(1)) {
    const command = await readFrame(input);
    if (command === undefined) continue;
    const intact = exclusiveOr(command, 0, command.length) === 0;
    await output.drained();
    output.write(intact ? command : NAK);
    board.clock.catchUp();
    if (intact) reader.command(command.subarray(START.length), command.length - START.length - 1);
    else board.observers.note("a serial CCID frame fails its checksum");
  }
}

/** Drops one byte if no frame starts here. */
async function readFrame(input: StreamReader): Promise<Uint8Array | undefined> {
  const start = await input.peek(START.length, PAUSE_MILLISECONDS);
  const head = start?.every((byte, index) => byte === START[index]) &&
    await input.peek(START.length + CCID_HEADER_BYTES, PAUSE_MILLISECONDS);
  const length = head ? CCID_HEADER_BYTES + ccidDataLength(head, START.length) : Infinity;
  const whole = length > MAX_CCID_MESSAGE_BYTES
    ? undefined
    : await input.read(START.length + length + 1, PAUSE_MILLISECONDS);
  if (whole === undefined) input.skip(1);
  return whole;
}

function frame(message: Uint8Array): Uint8Array {
  const whole = concatenate([START, message, Uint8Array.of(0)]);
  whole[whole.length - 1] = exclusiveOr(whole, 0, whole.length);
  return whole;
}
