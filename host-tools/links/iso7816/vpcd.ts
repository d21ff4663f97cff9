/** vsmartcard's protocol: length-prefixed APDUs, where a message of one byte is a control. */

import { Failure } from "../../../firmware/errors.ts";
import { StreamReader } from "../../system/stream-reader.ts";
import { closeQuietly, type Stream } from "../../system/stream.ts";
import { MAX_PREFIXED_BYTES, PrefixedPort, readPrefixed, writePrefixed } from "../length-prefix.ts";
import type { CardReader } from "./reader.ts";

export type Reader = Pick<CardReader, "board" | "slot" | "reset" | "transmit" | "switchOff">;

export const Control = { off: 0, on: 1, reset: 2, sendAtr: 4 } as const;
const RESET_PATIENCE_MILLISECONDS = 5000;

/** Plays the card's side. The protocol's only way to fail is to hang up, as a removed card does. */
export async function serveVpcd(reader: Reader, stream: Stream): Promise<void> {
  const input = new StreamReader(stream);
  const stopWatching = reader.slot.watch(() => reader.slot.present || closeQuietly(stream));
  try {
    for (let message; (message = await readPrefixed(input)) !== undefined;) {
      const reply = await answer(reader, message);
      if (reply !== undefined) await writePrefixed(stream, reply).catch(() => {});
    }
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    reader.board.observers.note(`${error.message}; hanging up`);
  } finally {
    stopWatching();
  }
}

async function answer(reader: Reader, message: Uint8Array): Promise<Uint8Array | undefined> {
  if (message.length === 1) return await obey(reader, message[0]);
  const response = await reader.transmit(message);
  if (response.length <= MAX_PREFIXED_BYTES) return response;
  throw new Failure(`a response of ${response.length} bytes is more than vpcd's framing carries`);
}

async function obey(reader: Reader, control: number): Promise<Uint8Array | undefined> {
  const { slot, board } = reader;
  switch (control) {
    case Control.off:
      await reader.switchOff();
      return undefined;
    case Control.on:
    case Control.reset:
      await reader.reset(control === Control.on ? "cold" : "warm");
      return undefined;
    // vpcd asks for this all the time, to learn if the card is still there, so it must not reset.
    case Control.sendAtr:
      return slot.present && slot.atr.length > 0 ? slot.atr : await reader.reset("cold");
    default:
      board.observers.note(`vpcd has no control ${control}; ignored`);
      return undefined;
  }
}

/** The reader's side, for a driver. */
export class VpcdPort extends PrefixedPort {
  async reset(): Promise<Uint8Array> {
    await this.write(Uint8Array.of(Control.reset));
    await this.write(Uint8Array.of(Control.sendAtr));
    const atr = await this.read(RESET_PATIENCE_MILLISECONDS);
    if (atr === undefined) throw new Failure("the card does not answer a reset");
    return atr;
  }
}
