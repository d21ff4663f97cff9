/** What a USB/IP host sends, and where the fields of it and of the replies are. */

import { TO_HOST } from "../../../../bus/usb/descriptors.ts";
import { BUS_ID, BUS_ID_BYTES, COMMAND_BYTES } from "../../../../bus/usb/usbip.ts";
import { concatenate, viewOf } from "../../../../firmware/codec/bytes.ts";
import { hex } from "../../../../firmware/codec/hex.ts";
import { encodeLatin1 } from "../../../../firmware/codec/text.ts";

export const Code = { submit: 1, unlink: 2, submitted: 3, unlinked: 4 } as const;
export const Field = {
  code: 0,
  sequence: 4,
  direction: 12,
  endpoint: 16,
  target: 20,
  status: 20,
  length: 24,
  setup: 40,
} as const;
const SETUP_LENGTH_OFFSET = 6;

export const LIST: Uint8Array = hex("0111 8005 00000000");
export const IMPORT: Uint8Array = concatenate([
  hex("0111 8003 00000000"),
  encodeLatin1(BUS_ID.padEnd(BUS_ID_BYTES, "\0")),
]);
export const CONFIGURE: Uint8Array = control("00 09 0100 0000 0000");

export function read(endpoint: number, length: number): Uint8Array {
  const direction = Number(endpoint >= TO_HOST);
  return header({ code: Code.submit, direction, endpoint: endpoint & ~TO_HOST, length });
}

export function write(endpoint: number, data: Uint8Array): Uint8Array {
  return concatenate([header({ code: Code.submit, endpoint, length: data.length }), data]);
}

/** `request` is the setup bytes and then any data, in hex. */
export function control(request: string): Uint8Array {
  const bytes = hex(request);
  const length = viewOf(bytes).getUint16(SETUP_LENGTH_OFFSET, true);
  return concatenate([read(bytes[0] & TO_HOST, length).subarray(0, Field.setup), bytes]);
}

export function unlink(target: number): Uint8Array {
  return header({ code: Code.unlink, target });
}

export function numbered(command: Uint8Array, sequence: number): Uint8Array {
  const copy = command.slice();
  viewOf(copy).setInt32(Field.sequence, sequence);
  return copy;
}

/** Makes a command end where its header says, so that the stream stays in step. */
export function repairCommand(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0) return bytes;
  const command = new Uint8Array(Math.max(bytes.length, COMMAND_BYTES));
  command.set(bytes);
  const view = viewOf(command);
  if (view.getInt32(Field.code) !== Code.submit || view.getInt32(Field.direction) !== 0) {
    return command.subarray(0, COMMAND_BYTES);
  }
  view.setInt32(Field.length, command.length - COMMAND_BYTES);
  return command;
}

function header(fields: Partial<Record<keyof typeof Field, number>>): Uint8Array {
  const bytes = new Uint8Array(COMMAND_BYTES);
  for (const [name, value] of Object.entries(fields)) {
    viewOf(bytes).setInt32(Field[name as keyof typeof Field], value);
  }
  return bytes;
}
