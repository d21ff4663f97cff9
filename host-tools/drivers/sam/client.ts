/** The till's side of the fiscal card's commands. */

import { splitSized } from "../../../devices/sam/encoding.ts";
import { encodeTransaction, type Transaction } from "../../../devices/sam/invoice.ts";
import {
  AID,
  Instruction,
  INSTRUCTIONS,
  KEY_BYTES,
  LAST_CHUNK,
  ONE_STEP,
  PIN_CLASS,
  SamStatus,
  SHORT_BYTES,
} from "../../../devices/sam/protocol.ts";
import { type Command, MAX_SHORT_DATA } from "../../../firmware/card/apdu.ts";
import { describeStatus, Status } from "../../../firmware/card/status.ts";
import { concatenate, fromBigInt, viewOf } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { CardClient } from "../card.ts";
import type { Port } from "../driver.ts";

/** With its offset and the nonce, a chunk of this size fits a short APDU. */
const CHUNK_BYTES = 240;

export interface FullSignature {
  readonly globalCounters: Uint8Array;
  readonly countersHash: Uint8Array;
  readonly signature: Uint8Array;
  readonly encryptedCounters: Uint8Array;
}

export class SamClient {
  private nonce: Uint8Array = new Uint8Array();

  private constructor(private readonly card: CardClient, private readonly extended: boolean) {}

  static async logIn(port: Port, pin: string, extended: boolean): Promise<SamClient> {
    const client = new SamClient(new CardClient(port), extended);
    await client.card.select(AID);
    client.nonce = await client.send({ ins: Instruction.verifyPin, data: encodeUtf8(pin) });
    return client;
  }

  async signInvoice(transaction: Transaction): Promise<Uint8Array> {
    return await this.invoiceResult(Instruction.signInvoice, transaction);
  }

  async signInvoiceWithCounters(transaction: Transaction): Promise<FullSignature> {
    const result = await this.invoiceResult(Instruction.signInvoiceWithCounters, transaction);
    const [globalCounters, countersHash, signature, encryptedCounters] = fieldsOf(result, 4);
    return { globalCounters, countersHash, signature, encryptedCounters };
  }

  async signData(data: Uint8Array): Promise<Uint8Array> {
    const { signData, signDataShort, readSignedData } = Instruction;
    const ins = this.extended ? signData : signDataShort;
    const result = await this.fetch({ ins, data }, readSignedData);
    return this.extended ? fieldsOf(result, 1)[0] : result;
  }

  async encryptedCounters(): Promise<Uint8Array> {
    const result = await this.send({ ins: Instruction.getCounters, extended: this.extended });
    return result.length === KEY_BYTES ? result : fieldsOf(result, 1)[0];
  }

  /** Gives the AUDIT_DATA_RESPONSE, for the authority. */
  async startAudit(): Promise<Uint8Array> {
    const ins = this.extended ? Instruction.startAudit : Instruction.startAuditShort;
    return fieldsOf(await this.fetch({ ins }, Instruction.readAudit), 1)[0];
  }

  async verifyAudit(proof: Uint8Array): Promise<void> {
    if (this.extended) {
      await this.send({ ins: Instruction.verifyAudit, data: proof, extended: true });
      return;
    }
    for (const { offset, p1, p2, data } of chunksOf(proof.length)) {
      const chunk = concatenate([data, proof.subarray(offset, offset + p2)]);
      await this.send({ ins: Instruction.verifyAuditShort, p1, p2, data: chunk });
    }
  }

  private async invoiceResult(ins: number, transaction: Transaction): Promise<Uint8Array> {
    const command = { ins, p2: ONE_STEP, data: encodeTransaction(transaction) };
    return fieldsOf(await this.fetch(command, Instruction.readSignature), 1)[0];
  }

  /** An extended command answers with its result, and a short one with the length to read. */
  private async fetch(command: Command, readInstruction: number): Promise<Uint8Array> {
    const answer = await this.send({ ...command, extended: this.extended });
    if (this.extended) return answer;
    if (answer.length !== SHORT_BYTES) throw new Failure("the card did not answer with a length");
    const parts = [];
    for (const { p1, p2, data } of chunksOf(viewOf(answer).getUint16(0))) {
      parts.push(await this.send({ ins: readInstruction, p1, p2, data }));
    }
    return concatenate(parts);
  }

  private async send(command: Command): Promise<Uint8Array> {
    const data = concatenate([command.data ?? new Uint8Array(), this.nonce]);
    if (!command.extended && data.length > MAX_SHORT_DATA) {
      const excess = data.length - MAX_SHORT_DATA;
      throw new UsageError(`that is ${excess} bytes too long for a short APDU; use apdu=extended`);
    }
    const response = await this.card.send({ ...command, cla: PIN_CLASS, data });
    if (response.status === Status.ok) return response.data;
    throw new Failure(`the card refused ${INSTRUCTIONS[command.ins]}: ${explain(response.status)}`);
  }
}

/** For each chunk of `length` bytes: where it starts, and how a command says so. */
function* chunksOf(
  length: number,
): Generator<{ offset: number; p1: number; p2: number; data: Uint8Array }> {
  for (let offset = 0; offset < length; offset += CHUNK_BYTES) {
    const size = Math.min(CHUNK_BYTES, length - offset);
    const p1 = offset + size === length ? LAST_CHUNK : 0;
    yield { offset, p1, p2: size, data: fromBigInt(offset, SHORT_BYTES) };
  }
}

function fieldsOf(response: Uint8Array, count: number): Uint8Array[] {
  const fields = splitSized(response, count);
  if (fields === undefined) throw new Failure("the lengths in the card's response do not add up");
  return fields;
}

function explain(status: number): string {
  const [name = ""] = Object.entries(SamStatus).find(([, word]) => word === status) ?? [];
  const meaning = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return `${describeStatus(status)} ${meaning}`.trimEnd();
}
