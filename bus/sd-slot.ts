/** A slot for a memory card, which a folder on the host stands for. */

import type { Connector } from "./device.ts";
import { type Message, messageDecoder } from "./message.ts";

/**
 * Writes the body as the next piece of a file. The file appears under its name only once its last
 * piece is written. The device waits for `written` or `failed` before it sends more.
 */
export interface WriteHead {
  readonly name: string;
  readonly first: boolean;
  readonly last: boolean;
}

/** A card that is in the slot at power-on is reported as `inserted` straight afterwards. */
export type SlotEvent =
  | { readonly type: "inserted" | "removed" | "written" }
  | { readonly type: "failed"; readonly reason: string };

export function sdSlotConnector(name: string): Connector {
  return {
    name,
    link: "sd-slot",
    createDecoder: () => messageDecoder("file", describeEvent, describeWrite),
  };
}

function describeEvent(event: SlotEvent): string {
  return event.type === "failed" ? `failed: ${event.reason}` : event.type;
}

function describeWrite({ name, last, body }: Message<WriteHead>): string {
  return `${body.length} bytes to ${name}${last ? ", complete" : ""}`;
}
