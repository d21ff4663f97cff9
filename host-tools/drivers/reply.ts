import { concatenate } from "../../firmware/codec/bytes.ts";
import { CARD_PATIENCE_MILLISECONDS } from "./card.ts";
import { type Driver, HungUp, type Port } from "./driver.ts";

const SILENCE_MILLISECONDS = 1000;
/** A device that never stops talking must not hold its host up for good. */
const MAX_REPLY_BYTES = 1024 * 1024;

/** All that a device says to a raw request, which may be nothing, or end with a hang-up. */
export async function collectReply(port: Port, driver: Driver): Promise<Uint8Array> {
  let reply: Uint8Array = new Uint8Array();
  // A card gives exactly one response, however long it takes.
  if (port.reset) return await port.read(CARD_PATIENCE_MILLISECONDS) ?? reply;
  try {
    for (let piece; (piece = await port.read(SILENCE_MILLISECONDS)) !== undefined;) {
      reply = concatenate([reply, piece]);
      if (driver.replyComplete?.(reply) || reply.length > MAX_REPLY_BYTES) break;
    }
  } catch (error) {
    if (!(error instanceof HungUp)) throw error;
    port.disconnect?.();
  }
  return reply;
}

/** Throws away what a device says until it has been silent that long. */
export async function awaitSilence(port: Port, milliseconds: number): Promise<void> {
  for (let discarded = 0; discarded <= MAX_REPLY_BYTES;) {
    const piece = await port.read(milliseconds);
    if (piece === undefined) return;
    discarded += piece.length;
  }
}
