/** Commands as GATT writes, and replies out of notifications. */

import { DEFAULT_MTU, VALUE_OFFSET } from "../../../bus/ble/att.ts";
import { CHUNK_BYTES, LF } from "../../../devices/ble-wallet/protocol.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Port } from "../driver.ts";

export const TERMINATOR = encodeUtf8("\r\n");
/** Several connection intervals: the rest of a reply comes sooner than this. */
const SILENCE_MILLISECONDS = 300;
const MAX_REPLY_BYTES = 128 * 1024;

/** The replies whose form shows that they are whole, and that nothing follows them. */
const FINAL_REPLIES = [
  /(VALID|FINISH|GET\d+|_OK|_FAIL|_CANCEL|_REJECT|ERROR)$/,
  /^(ID:[0-9a-f]{16}|PIN:\d+,[YN]|accountId:[0-9a-f]{8}|pubkeyData:\w+,[0-9a-f]{66})$/i,
  // An EVM address. What else starts with 0x is longer, and may have been cut at this length.
  /^(?!apt|sui|signResult)\w+: ?0x[0-9a-f]{40}$/i,
];

export function replyComplete(reply: Uint8Array): boolean {
  const text = decodeUtf8(reply).trim();
  return FINAL_REPLIES.some((pattern) => pattern.test(text));
}

export class Line {
  /** A notification on this connection is known to hold at least this much. */
  private capacity = DEFAULT_MTU - VALUE_OFFSET;

  constructor(private readonly port: Port) {}

  async send(command: string): Promise<void> {
    const bytes = encodeUtf8(command);
    for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
      const end = offset + CHUNK_BYTES;
      await this.sendChunk(bytes.subarray(offset, end), end >= bytes.length);
    }
  }

  sendChunk(chunk: Uint8Array, last: boolean): Promise<void> {
    return this.port.write(last ? concatenate([chunk, TERMINATOR]) : chunk);
  }

  /**
   * A reply has no terminator, and the MTU is not ours to know. So it ends with a notification
   * that is not full, or when its form is whole, or else with a silence.
   */
  async receive(patienceMilliseconds: number): Promise<string | undefined> {
    let piece = await this.port.read(patienceMilliseconds);
    if (piece === undefined) return undefined;
    let reply: Uint8Array = new Uint8Array();
    for (; piece !== undefined; piece = await this.port.read(SILENCE_MILLISECONDS)) {
      reply = concatenate([reply, piece]);
      if (reply.length > MAX_REPLY_BYTES) {
        throw new Failure(`the device's reply is over ${MAX_REPLY_BYTES} bytes`);
      }
      this.capacity = Math.max(this.capacity, piece.length);
      if (piece.length < this.capacity || reply.at(-1) === LF || replyComplete(reply)) break;
    }
    return decodeUtf8(reply).trim();
  }
}
