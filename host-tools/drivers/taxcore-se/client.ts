/** The E-SDC's side of the secure element's commands. */

import type { CoderType } from "micro-packed";
import { readCertificate } from "../../../devices/taxcore-se/certificate.ts";
import {
  AMOUNT_STATUS,
  type AmountStatus,
  TAXCORE_KEY,
  tryDecode,
  VERSION,
} from "../../../devices/taxcore-se/encoding.ts";
import {
  decodeSignedInvoice,
  INVOICE_REQUEST,
  type InvoiceRequest,
  type SignedInvoice,
} from "../../../devices/taxcore-se/invoice.ts";
import {
  AID,
  appendCrc,
  CLASS,
  describeElementStatus,
  encodePin,
  Instruction,
  INSTRUCTIONS,
  PLAIN,
  stripCrc,
  supports,
  type Version,
  WITH_CRC,
} from "../../../devices/taxcore-se/protocol.ts";
import { type Command, EXTENDED_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { Status } from "../../../firmware/card/status.ts";
import { type RsaPublicKey, rsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import { Failure } from "../../../firmware/errors.ts";
import { CardClient } from "../card.ts";
import type { Port } from "../driver.ts";

export type Identity = NonNullable<ReturnType<typeof readCertificate>> & {
  readonly certificate: Uint8Array;
};

/** Speaks as the card's version wants, with a CRC wherever that has one. */
export class ElementClient {
  private constructor(private readonly card: CardClient, readonly version: Version) {}

  static async open(port: Port): Promise<ElementClient> {
    const card = new CardClient(port);
    await card.select(AID);
    const answer = await perform(card, { ins: Instruction.getVersion });
    return new ElementClient(card, readable(tryDecode(VERSION, answer), "version"));
  }

  async identity(): Promise<Identity> {
    const certificate = await perform(this.card, { ins: Instruction.exportCertificate });
    return { ...readable(readCertificate(certificate), "certificate"), certificate };
  }

  async taxCoreKey(): Promise<RsaPublicKey> {
    const { modulus, exponent } = await this.read(Instruction.exportTaxCoreKey, TAXCORE_KEY);
    return rsaPublicKey(modulus, exponent);
  }

  amountStatus(): Promise<AmountStatus> {
    return this.read(Instruction.amountStatus, AMOUNT_STATUS);
  }

  /** An old card does not say. */
  async pinTries(): Promise<number | undefined> {
    if (!supports(this.version, "recovery")) return undefined;
    return (await perform(this.card, { ins: Instruction.getPinTries }))[0];
  }

  async verifyPin(digits: string): Promise<void> {
    const data = encodePin(digits, this.version);
    await perform(this.card, { ins: Instruction.verifyPin, data, expectedLength: 0 });
  }

  async signInvoice(invoice: InvoiceRequest): Promise<SignedInvoice> {
    const answer = await this.ask(Instruction.signInvoice, INVOICE_REQUEST.encode(invoice));
    return readable(decodeSignedInvoice(answer), "signed invoice");
  }

  async lastInvoice(): Promise<SignedInvoice> {
    const answer = await this.ask(Instruction.getLastSignedInvoice);
    return readable(decodeSignedInvoice(answer), "last invoice");
  }

  auditData(): Promise<Uint8Array> {
    return this.ask(Instruction.exportAuditData);
  }

  startAudit(): Promise<Uint8Array> {
    return this.ask(Instruction.startAudit);
  }

  async endAudit(proof: Uint8Array): Promise<void> {
    await perform(this.card, { ...this.guarded(Instruction.endAudit, proof), expectedLength: 0 });
  }

  async forwardDirective(directive: Uint8Array): Promise<void> {
    const command = this.guarded(Instruction.forwardDirective, directive);
    await perform(this.card, { ...command, expectedLength: 0 });
  }

  private async read<Value>(ins: Instruction, format: CoderType<Value>): Promise<Value> {
    const answer = await perform(this.card, { ins });
    return readable(tryDecode(format, answer), `answer to ${INSTRUCTIONS[ins]}`);
  }

  private async ask(ins: Instruction, data?: Uint8Array): Promise<Uint8Array> {
    const answer = await perform(this.card, this.guarded(ins, data));
    return supports(this.version, "crc") ? readable(stripCrc(answer), "CRC") : answer;
  }

  private guarded(ins: Instruction, data?: Uint8Array): Command {
    if (!supports(this.version, "crc")) return { ins, data };
    return { ins, ...WITH_CRC, data: data && appendCrc(data) };
  }
}

/** `what` completes "the card's". */
export function readable<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Failure(`the card's ${what} is malformed`);
  return value;
}

async function perform(card: CardClient, command: Command): Promise<Uint8Array> {
  const extended = command.ins !== Instruction.verifyPin;
  const defaults = { cla: CLASS, ...PLAIN, expectedLength: EXTENDED_MAXIMUM, extended };
  const { data, status } = await card.send({ ...defaults, ...command });
  if (status === Status.ok) return data;
  const name = INSTRUCTIONS[command.ins];
  throw new Failure(`the card refused ${name}: ${describeElementStatus(status)}`);
}
