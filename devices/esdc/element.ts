/** The E-SDC's side of the secure element: what it knows of the card, and what it asks of it. */

import { BuiltInReader } from "../../bus/iso7816/built-in-reader.ts";
import {
  type CardResponse,
  type Command,
  EXTENDED_MAXIMUM,
  SELECT,
  SELECT_BY_NAME,
} from "../../firmware/card/apdu.ts";
import { Status } from "../../firmware/card/status.ts";
import { Cell } from "../../firmware/cell.ts";
import { rsaPublicKey } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { readCertificate } from "../taxcore-se/certificate.ts";
import { AMOUNT_STATUS, type AmountStatus, TAXCORE_KEY, VERSION } from "../taxcore-se/encoding.ts";
import {
  decodeSignedInvoice,
  INVOICE_REQUEST,
  type InvoiceRequest,
  type SignedInvoice,
} from "../taxcore-se/invoice.ts";
import { device as CARD } from "../taxcore-se/mod.ts";
import {
  AID,
  CLASS,
  describeElementStatus,
  ElementStatus,
  encodePin,
  Instruction,
  PIN_DIGITS,
  PLAIN,
  supports,
  type Version,
} from "../taxcore-se/protocol.ts";
import { type Card, CARD_PREFIX, type CardIdentity } from "./card.ts";
import { Code, type Refusal, refuse } from "./codes.ts";

export const ELEMENT_CHART = defineChart("card slot", {
  empty: ["locked", "blocked"],
  locked: ["unlocked", "blocked", "empty"],
  unlocked: ["locked", "empty"],
  /** No PIN tries are left, and the card has to be replaced. */
  blocked: ["empty"],
});

/** A card that was pulled is still out after a power cut. */
export const CARD_PULLED = new Cell<boolean>("card-pulled");

const PIN = new RegExp(`^\\d{${PIN_DIGITS}}$`);

/** What a till is told when the card refuses to sign. */
const SIGNING_CODES: Readonly<Record<number, Code | undefined>> = {
  [ElementStatus.amountLimitReached]: Code.elementLocked,
  [ElementStatus.fiscalizationDisabled]: Code.elementLocked,
  [ElementStatus.counterExhausted]: Code.elementLocked,
  [ElementStatus.tooManyTaxCategories]: Code.unknownLabel,
  [Status.wrongData]: Code.unknownLabel,
};

export class Element extends Machine<StateOf<typeof ELEMENT_CHART>> implements Card {
  identity: CardIdentity | undefined;
  private version: Version = [0, 0, 0];
  private readonly reader: BuiltInReader;

  constructor(private readonly hardware: Hardware) {
    super(ELEMENT_CHART, hardware.probe);
    this.reader = new BuiltInReader(hardware, CARD, CARD_PREFIX);
    this.restart();
  }

  get unlocked(): boolean {
    return this.state === "unlocked";
  }

  /** Why the card would sign nothing just now, if there is a reason. */
  get obstacle(): Refusal | undefined {
    if (this.state === "empty") return refuse(Code.noCard, "there is no card in the slot");
    if (this.state === "blocked") return refuse(Code.cardLocked, "the card has no PIN tries left");
    if (this.unlocked) return undefined;
    return refuse(
      Code.pinNeeded,
      "POST the PIN to /api/v3/pin; a restart or pulling the card forgets it",
    );
  }

  /** Leaving the card where it is changes nothing. */
  move(pulled: boolean): void {
    if (pulled === (this.state === "empty")) return;
    CARD_PULLED.write(this.hardware.storage, pulled);
    this.restart();
  }

  /** Cuts the card's power, and then reads it afresh if it is in the slot. */
  restart(): void {
    this.reader.remove();
    this.identity = undefined;
    this.ensure("empty");
    if (CARD_PULLED.read(this.hardware.storage)) return;
    this.reader.insert();
    this.require({ ins: SELECT, p1: SELECT_BY_NAME, data: AID });
    this.version = VERSION.decode(this.read(Instruction.getVersion));
    this.identity = this.identify();
    this.enter(this.outOfTries() ? "blocked" : "locked");
  }

  transmit(command: Command): CardResponse | undefined {
    return this.reader.transmit(command);
  }

  verifyPin(pin: string): Refusal | undefined {
    if (this.state === "empty" || this.state === "blocked") return this.obstacle;
    if (!PIN.test(pin)) {
      return refuse(Code.wrongPin, `a PIN is ${PIN_DIGITS} digits; no try was spent`);
    }
    const { status } = this.exchange(command(Instruction.verifyPin, encodePin(pin, this.version)));
    this.ensure(status === Status.ok ? "unlocked" : "locked");
    if (status === Status.ok) return undefined;
    if (status === ElementStatus.pinBlocked || this.outOfTries()) this.enter("blocked");
    if (status === ElementStatus.pinBlocked) return this.obstacle;
    return refuse(Code.wrongPin, "the PIN is wrong");
  }

  sign(invoice: InvoiceRequest): SignedInvoice | Refusal {
    const { data, status } = this.exchange(
      command(Instruction.signInvoice, INVOICE_REQUEST.encode(invoice)),
    );
    if (status === Status.ok) return decodeSignedInvoice(data)!;
    const code = SIGNING_CODES[status] ?? Code.protocolMismatch;
    return refuse(code, `the card refused to sign: ${describeElementStatus(status)}`);
  }

  /** There is none while the slot is empty. */
  amountStatus(): AmountStatus | undefined {
    return this.identity && AMOUNT_STATUS.decode(this.read(Instruction.amountStatus));
  }

  /** An older card only says so when it is given a PIN. */
  private outOfTries(): boolean {
    return supports(this.version, "recovery") && this.read(Instruction.getPinTries)[0] === 0;
  }

  private identify(): CardIdentity {
    const certificate = this.read(Instruction.exportCertificate);
    const { apiUrl, key: _, ...taxpayer } = readCertificate(certificate)!;
    const { modulus, exponent } = TAXCORE_KEY.decode(this.read(Instruction.exportTaxCoreKey));
    return {
      ...taxpayer,
      taxCoreApi: apiUrl || undefined,
      version: this.version.join("."),
      certificate,
      taxCoreKey: rsaPublicKey(modulus, exponent),
    };
  }

  private read(instruction: Instruction): Uint8Array {
    return this.require(command(instruction));
  }

  /** The card is our own and its line is perfect, so a refusal here, or silence, is a bug. */
  private require(command: Command): Uint8Array {
    const { data, status } = this.exchange(command);
    if (status !== Status.ok) throw new Error(`the card answered ${describeElementStatus(status)}`);
    return data;
  }

  private exchange(command: Command): CardResponse {
    const response = this.transmit(command);
    if (response === undefined) throw new Error("the card did not answer");
    return response;
  }
}

function command(ins: Instruction, data?: Uint8Array): Command {
  return { cla: CLASS, ins, ...PLAIN, data, expectedLength: EXTENDED_MAXIMUM };
}
