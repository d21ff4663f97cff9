/** A slot for a memory card, which a folder on the host stands for. */

import type { Connector } from "./device.ts";
import { type Message, messageDecoder } from "./message.ts";

/**
 * Writes the body as the next piece of a file. The file appears under its name only once its last
 * piece is written. The device waits for `written` or `failed` before it sends more.
 */
export interface WriteHead {
  /** A file in the card's root, or `FOLDER/FILE`. The folder is made if need be. */
  readonly name: string;
  readonly first: boolean;
  readonly last: boolean;
}

/**
 * Asks for a whole file in the card's root, named in any letter case. The answer is `read`, with
 * the file as its body, `absent` or `failed`.
 */
export interface ReadHead {
  readonly read: string;
}

export type SlotRequest = WriteHead | ReadHead;

/** A card that is in the slot at power-on is reported as `inserted` straight afterwards. */
export type SlotEvent =
  | { readonly type: "inserted" | "removed" | "written" | "read" | "absent" }
  | { readonly type: "failed"; readonly reason: string };

export function sdSlotConnector(name: string): Connector {
  return {
    name,
    link: "sd-slot",
    createDecoder: () => messageDecoder("file", describeEvent, describeRequest),
  };
}

function describeEvent(event: SlotEvent): string {
  return event.type === "failed" ? `failed: ${event.reason}` : event.type;
}

function describeRequest(request: Message<SlotRequest>): string {
  if ("read" in request) return `read ${request.read}`;
  const { name, last, body } = request;
  return `${body.length} bytes to ${name}${last ? ", complete" : ""}`;
}
