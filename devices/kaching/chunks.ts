/** Values that take more than one APDU, in each direction. */

import { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { NO_DATA, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { MAX_TRANSACTION_BYTES } from "../../firmware/coins/bitcoin-transaction.ts";
import { measureTransaction } from "./framing.ts";

/** Hands out a template or the signatures. */
export class Outbox {
  private bytes: Uint8Array = NO_DATA;
  private sent = 0;

  get waiting(): number {
    return this.bytes.length - this.sent;
  }

  load(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.sent = 0;
  }

  send(response: FixedBuffer, limit: number): void {
    const count = Math.min(limit, this.waiting);
    response.append(this.bytes, this.sent, count);
    this.sent += count;
  }
}

/** Collects the terminal's transaction. */
export class Inbox {
  private readonly buffer = new FixedBuffer(MAX_TRANSACTION_BYTES);
  /** Measuring again only on reaching this keeps a stream of tiny chunks cheap. */
  private leastLength = 0;

  /** The fewest bytes that could finish the transaction. */
  get missing(): number {
    return this.leastLength - this.buffer.length;
  }

  clear(): void {
    this.buffer.clear();
    this.leastLength = 0;
  }

  receive({ bytes, dataOffset, dataLength }: CommandApdu): Refusal | undefined {
    const { buffer } = this;
    if (dataLength === 0) return new Refusal(Status.wrongLength, "the chunk is empty");
    if (dataLength > buffer.room) return tooLong();
    buffer.append(bytes, dataOffset, dataLength);
    if (this.missing > 0) return undefined;
    this.leastLength = measureTransaction(buffer.bytes, buffer.length);
    if (this.leastLength > MAX_TRANSACTION_BYTES) return tooLong();
    if (this.missing >= 0) return undefined;
    const reason = `the transaction ends at offset ${this.leastLength}, but more bytes follow`;
    return new Refusal(Status.wrongData, reason);
  }

  toBytes(): Uint8Array {
    return this.buffer.toBytes();
  }
}

function tooLong(): Refusal {
  const reason = `the transaction is, or says that it is, over ${MAX_TRANSACTION_BYTES} bytes`;
  return new Refusal(Status.notEnoughMemory, reason);
}
