/** The six commands, as a terminal sends them. devices/kaching/NOTICE has the protocol's licence. */

import { measureSignature, measureTransaction } from "../../../devices/kaching/framing.ts";
import {
  AID,
  CLASS,
  encodeRequest,
  HASH_BYTES,
  Instruction,
  INSTRUCTIONS,
  INSUFFICIENT_FUNDS,
  META_KEY_BYTES,
  PIN_STATUSES,
  type Request,
  SIGNATURE,
  type Signature,
} from "../../../devices/kaching/protocol.ts";
import { SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { describeStatus, Status } from "../../../firmware/card/status.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import {
  encodeTransaction,
  MAX_TRANSACTION_BYTES,
  parseDraft,
  type Transaction,
} from "../../../firmware/coins/bitcoin-transaction.ts";
import { Failure, messageOf } from "../../../firmware/errors.ts";
import { CardClient } from "../card.ts";
import type { Port } from "../driver.ts";

/** In the order of `PIN_STATUSES`. */
const PIN_MEANINGS = [
  "the card is blocked",
  "the PIN is missing or wrong, with 1 try left",
  "the PIN is missing or wrong, with 2 tries left",
  "the PIN is missing or wrong, with 3 or more tries left",
];

export class KachingClient {
  private constructor(private readonly card: CardClient) {}

  static async select(port: Port): Promise<KachingClient> {
    const card = new CardClient(port);
    await card.select(AID);
    return new KachingClient(card);
  }

  async getTemplate(request: Request): Promise<Transaction> {
    const first = await this.send(Instruction.getTemplate, SHORT_MAXIMUM, encodeRequest(request));
    const bytes = await this.readOn(Instruction.getTemplate, first, measureTransaction);
    const template = parseDraft(bytes);
    if (template instanceof Malformed) throw new Failure(`bad template: ${template.reason}`);
    return template;
  }

  async getMetaKey(): Promise<Uint8Array> {
    const key = await this.send(Instruction.getMetaKey, META_KEY_BYTES);
    if (key.length === META_KEY_BYTES) return key;
    throw new Failure(`the card's meta-key has ${key.length} bytes`);
  }

  async writeTransaction(transaction: Transaction, chunkSize: number): Promise<void> {
    const bytes = encodeTransaction(transaction);
    for (let start = 0; start < bytes.length; start += chunkSize) {
      await this.send(Instruction.writeTransaction, 0, bytes.subarray(start, start + chunkSize));
    }
  }

  async getSignatures(count: number): Promise<Signature[]> {
    const signatures: Signature[] = [];
    let unread: Uint8Array = new Uint8Array();
    while (signatures.length < count) {
      unread = await this.readOn(Instruction.getSignatures, unread, measureSignature);
      const end = measureSignature(unread, unread.length);
      signatures.push(parseSignature(unread.subarray(0, end)));
      unread = unread.subarray(end);
    }
    return signatures;
  }

  getHash(): Promise<Uint8Array> {
    return this.send(Instruction.getHash, HASH_BYTES);
  }

  async commit(): Promise<void> {
    await this.send(Instruction.commit, 0);
  }

  /** Repeats a command until `bytes` holds all of one value. */
  private async readOn(
    ins: number,
    bytes: Uint8Array,
    measure: (bytes: Uint8Array, length: number) => number,
  ): Promise<Uint8Array> {
    for (let least; (least = measure(bytes, bytes.length)) > bytes.length;) {
      if (least > MAX_TRANSACTION_BYTES) {
        throw new Failure(`${INSTRUCTIONS[ins]} claims over ${MAX_TRANSACTION_BYTES} bytes`);
      }
      const chunk = await this.send(ins, SHORT_MAXIMUM);
      if (chunk.length === 0) {
        throw new Failure(`${INSTRUCTIONS[ins]} is cut short at offset ${bytes.length}`);
      }
      bytes = concatenate([bytes, chunk]);
    }
    return bytes;
  }

  private async send(ins: number, expectedLength: number, data?: Uint8Array): Promise<Uint8Array> {
    const response = await this.card.send({ cla: CLASS, ins, data, expectedLength });
    if (response.status === Status.ok) return response.data;
    throw new Failure(`the card refused ${INSTRUCTIONS[ins]}: ${explain(response.status)}`);
  }
}

function parseSignature(bytes: Uint8Array): Signature {
  try {
    return SIGNATURE.decode(bytes);
  } catch (error) {
    throw new Failure(`bad signature from the card: ${messageOf(error)}`);
  }
}

function explain(status: number): string {
  const meaning = status === INSUFFICIENT_FUNDS
    ? "not enough funds"
    : PIN_MEANINGS[PIN_STATUSES.indexOf(status)];
  return meaning ? `${formatHexNumber(status, 4)} ${meaning}` : describeStatus(status);
}
