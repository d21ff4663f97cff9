/** Signs invoices and other data, and seals the counters for the authority. */

import { sha1 } from "@noble/hashes/legacy.js";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { checkLength, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { signSha1 } from "../../firmware/crypto/rsa-sha1.ts";
import { rsaEncrypt } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { count, type Counters, encodeCounters } from "./counters.ts";
import { encodeCount, joinSized, sized } from "./encoding.ts";
import { checkSignedLength, decodeTransaction, type Transaction } from "./invoice.ts";
import { IDENTITY, readCounters, writeCounters } from "./memory.ts";
import { Outbox, OUTBOXES } from "./outbox.ts";
import { checkParameters } from "./parameters.ts";
import { Instruction, ONE_STEP, SamStatus } from "./protocol.ts";
import type { SamSettings } from "./settings.ts";

export class Signer {
  readonly signature: Outbox;
  readonly signedData: Outbox;

  constructor(private readonly hardware: Hardware, private readonly settings: SamSettings) {
    this.signature = new Outbox(OUTBOXES.signature, hardware.probe);
    this.signedData = new Outbox(OUTBOXES.signedData, hardware.probe);
  }

  signInvoice(command: CommandApdu, data: Uint8Array): Outcome {
    const transaction = checkParameters(command, ONE_STEP) ?? this.signature.checkEmpty() ??
      decodeTransaction(data);
    if (transaction instanceof Refusal) return transaction;
    const before = readCounters(this.hardware.storage);
    const after = this.checkAudited(before) ?? count(before, transaction);
    if (after instanceof Refusal) return after;

    writeCounters(this.hardware.storage, after);
    const result = sized(
      command.ins === Instruction.signInvoice
        ? this.sign(transaction.invoice)
        : this.fullSignature(transaction, after),
    );
    return command.extended ? result : this.signature.hold(result);
  }

  signData(command: CommandApdu, data: Uint8Array): Outcome {
    const refusal = checkParameters(command) ?? this.signedData.checkEmpty() ??
      checkSignedLength(data);
    if (refusal) return refusal;
    const signature = this.sign(data);
    if (command.ins === Instruction.signData) return sized(signature);
    return this.signedData.hold(signature);
  }

  /** The table's ECOUNTERS overflows a short response, so the example leaves its length out. */
  getCounters(command: CommandApdu, data: Uint8Array): Outcome {
    const refusal = checkParameters(command) ?? checkLength(data, 0, "the nonce alone");
    if (refusal) return refusal;
    const encrypted = this.encrypt(this.encode(readCounters(this.hardware.storage)));
    return command.extended ? sized(encrypted) : encrypted;
  }

  private checkAudited({ total, lastAudited }: Counters): Refusal | undefined {
    const unaudited = total - lastAudited;
    if (unaudited < this.settings["max-unaudited"]) return undefined;
    const reason = `${unaudited} invoices are unaudited; send START_AUDIT, then VERIFY_AUDIT`;
    return new Refusal(SamStatus.maxUnauditedTransactions, reason);
  }

  /** Section 4.3.46. */
  private fullSignature({ mode, invoice }: Transaction, counters: Counters): Uint8Array {
    const encoded = this.encode(counters);
    const hash = sha1(encoded);
    return joinSized(
      concatenate([encodeCount(counters.total), encodeCount(counters[mode])]),
      hash,
      this.sign(concatenate([invoice, hash])),
      this.encrypt(encoded),
    );
  }

  private encode(counters: Counters): Uint8Array {
    return encodeCounters(counters, this.settings["counters-layout"]);
  }

  private sign(message: Uint8Array): Uint8Array {
    return signSha1(IDENTITY.require(this.hardware.storage).key, message);
  }

  private encrypt(message: Uint8Array): Uint8Array {
    const { storage, random } = this.hardware;
    return rsaEncrypt(IDENTITY.require(storage).authorityKey, message, random);
  }
}
