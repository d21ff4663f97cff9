import { secp256k1 } from "@noble/curves/secp256k1.js";
import type { FixedBuffer } from "../../firmware/buffers.ts";
import { type CommandApdu, SHORT_MAXIMUM } from "../../firmware/card/apdu.ts";
import { NO_DATA, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import {
  encodeTransaction,
  parseTransaction,
  type Transaction,
} from "../../firmware/coins/bitcoin-transaction.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { hashOf, withSignatures } from "./bitcoin-sv.ts";
import { Inbox, Outbox } from "./chunks.ts";
import { checkLimit, checkPin, countTowardsLimit } from "./guard.ts";
import { parseRequest, SIGNATURE } from "./protocol.ts";
import type { KachingSettings } from "./settings.ts";
import { addsUnsignedInput } from "./template.ts";
import {
  checkTransaction,
  draftTemplate,
  generateMetaKey,
  settle,
  signOwnInputs,
} from "./wallet.ts";

export const PAYMENT_CHART = defineChart("payment", {
  idle: ["offering"],
  offering: ["offered", "idle"],
  offered: ["receiving", "idle"],
  receiving: ["unsigned", "complete", "idle"],
  unsigned: ["signing", "idle"],
  signing: ["complete", "idle"],
  complete: ["prepared", "idle"],
  prepared: ["idle"],
});

type State = StateOf<typeof PAYMENT_CHART>;

const EXPECTED: Readonly<Record<State, string>> = {
  idle: "Get Transaction Template with an amount, since a commit or a refusal ends the session",
  offering: "Get Transaction Template with no data, since part of the template is unread",
  offered: "Get Public Meta-Key or Write Transaction",
  receiving: "Write Transaction, since the transaction is cut short or a count in it is false",
  unsigned: "Get Signatures",
  signing: "Get Signatures, since some are unread",
  complete: "Get Transaction Hash",
  prepared: "Commit Transaction",
};

const BLANK: Transaction = Object.freeze({ version: 0, inputs: [], outputs: [], lockTime: 0 });

/** One transaction session: the six commands, in their order. */
export class Payment extends Machine<State> {
  private readonly inbox = new Inbox();
  private readonly outbox = new Outbox();
  /** The amount, unless it came with the PIN. */
  private amountWithoutPin = 0;
  /** First the template, then what the terminal wrote, then that with the card's signatures. */
  private transaction = BLANK;
  private hasOwnInputs = false;
  private metaKey: Uint8Array | undefined;

  constructor(private readonly hardware: Hardware, private readonly settings: KachingSettings) {
    super(PAYMENT_CHART, hardware.probe);
  }

  end(): void {
    this.ensure("idle");
    this.inbox.clear();
    this.metaKey = undefined;
  }

  getTemplate(command: CommandApdu, response: FixedBuffer): Outcome {
    const refusal = command.dataLength > 0 ? this.begin(command.data()) : undefined;
    if (refusal) return refusal;
    if (this.state !== "offering" && this.state !== "offered") return this.outOfOrder();
    return this.sendChunk(command, response, "offered");
  }

  getMetaKey(): Outcome {
    if (this.state !== "offered") return this.outOfOrder();
    this.metaKey ??= generateMetaKey(this.hardware);
    return secp256k1.getPublicKey(this.metaKey);
  }

  writeTransaction(command: CommandApdu): Outcome {
    if (this.state !== "offered" && this.state !== "receiving") return this.outOfOrder();
    this.ensure("receiving");
    return this.inbox.receive(command) ?? (this.inbox.missing > 0 ? NO_DATA : this.accept());
  }

  getSignatures(command: CommandApdu, response: FixedBuffer): Outcome {
    const refusal = this.state === "unsigned" ? this.sign() : undefined;
    if (refusal) return refusal;
    if (this.state !== "signing" && this.state !== "complete") return this.outOfOrder();
    if (this.hasOwnInputs) return this.sendChunk(command, response, "complete");
    return new Refusal(Status.conditionsNotSatisfied, "the card has no input to sign");
  }

  getHash(): Outcome {
    if (this.state !== "complete" && this.state !== "prepared") return this.outOfOrder();
    this.ensure("prepared");
    return hashOf(this.transaction);
  }

  commit(): Outcome {
    if (this.state !== "prepared") return this.outOfOrder();
    settle(this.hardware.storage, this.transaction, this.metaKey);
    this.end();
    return NO_DATA;
  }

  private begin(data: Uint8Array): Refusal | undefined {
    const { storage } = this.hardware;
    this.end();
    const request = parseRequest(data);
    if (request instanceof Refusal) return request;
    this.amountWithoutPin = request.pin.length > 0 ? 0 : request.amount;
    const asksNow = this.settings["ask-pin-at"] === "template";
    const template = checkPin(storage, request.pin) ??
      (asksNow ? this.checkLimit() : undefined) ?? draftTemplate(storage, request.amount);
    if (template instanceof Refusal) return template;
    this.transaction = template;
    this.hasOwnInputs = template.inputs.length > 0;
    this.outbox.load(encodeTransaction(template));
    this.enter("offering");
    return undefined;
  }

  private accept(): Outcome {
    const written = parseTransaction(this.inbox.toBytes());
    if (written instanceof Malformed) return new Refusal(Status.wrongData, written.reason);
    const refusal = checkTransaction(this.hardware.storage, this.transaction, written);
    if (refusal) return refusal;
    if (addsUnsignedInput(this.transaction, written)) {
      this.probe.note("an input of the terminal's is unsigned; signing it later changes the hash");
    }
    this.transaction = written;
    this.enter(this.hasOwnInputs ? "unsigned" : "complete");
    return NO_DATA;
  }

  private sign(): Refusal | undefined {
    const refusal = this.checkLimit();
    if (refusal) return refusal;
    countTowardsLimit(this.hardware.storage, this.amountWithoutPin);
    const signatures = signOwnInputs(this.hardware.storage, this.transaction);
    this.transaction = withSignatures(this.transaction, signatures);
    this.outbox.load(concatenate(signatures.map((signature) => SIGNATURE.encode(signature))));
    this.enter("signing");
    return undefined;
  }

  private checkLimit(): Refusal | undefined {
    return checkLimit(this.hardware.storage, this.amountWithoutPin, this.settings["no-pin-limit"]);
  }

  /** Past the end a chunk is empty, for terminals that read until they get nothing. */
  private sendChunk(command: CommandApdu, response: FixedBuffer, whenSent: State): Outcome {
    const wanted = command.expectedLength || SHORT_MAXIMUM;
    this.outbox.send(response, Math.min(wanted, this.settings["chunk-size"]));
    if (this.outbox.waiting === 0) this.ensure(whenSent);
    return NO_DATA;
  }

  private outOfOrder(): Refusal {
    const reason = `out of order: the card expects ${EXPECTED[this.state]}`;
    return new Refusal(Status.conditionsNotSatisfied, reason);
  }
}
