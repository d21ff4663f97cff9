/** Signs invoices, for as long as the amount limit and the authority allow. */

import { checkLength, NO_DATA, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { concatenate, fromBigInt } from "../../firmware/codec/bytes.ts";
import { signSha1 } from "../../firmware/crypto/rsa-sha1.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { quote } from "../../firmware/suggest.ts";
import { formatAmount, tryDecode } from "./encoding.ts";
import {
  COUNTED_INVOICE,
  decodeSignedInvoice,
  INVOICE_REQUEST,
  INVOICE_SUMMARY,
  type InvoiceRequest,
  MAX_TAX_CATEGORIES,
  TAX_COUNT_OFFSET,
} from "./invoice.ts";
import { count, type Ledger } from "./ledger.ts";
import { AUTHORITY_KEY, LAST_INVOICE, LEDGER, SIGNING, TAXPAYER } from "./memory.ts";
import { ElementStatus } from "./protocol.ts";
import {
  DIRECTIVE_BYTES,
  KEY_VERSION_BYTES,
  openDirective,
  sealInternalData,
  TAXCORE_KEY_VERSION,
} from "./stand-ins.ts";

export const FISCALIZATION_CHART = defineChart("fiscalization", {
  enabled: ["at-limit", "disabled"],
  "at-limit": ["enabled", "disabled"],
  disabled: ["enabled", "at-limit"],
});

const NO_INVOICE = { buyerId: "", invoiceType: 0, transactionType: 0, amount: 0n };

export class Fiscalization extends Machine<StateOf<typeof FISCALIZATION_CHART>> {
  constructor(private readonly hardware: Hardware) {
    super(FISCALIZATION_CHART, hardware.probe);
    this.follow(this.ledger());
  }

  ledger(): Ledger {
    return LEDGER.require(this.hardware.storage);
  }

  signInvoice(data: Uint8Array): Outcome {
    const invoice = this.checkEnabled() ?? decodeRequest(data);
    if (invoice instanceof Refusal) return invoice;
    const ledger = count(this.ledger(), invoice);
    if (ledger instanceof Refusal) return ledger;
    this.noteStrangeIds(invoice);
    const signed = this.withSignature(COUNTED_INVOICE.encode({
      ...invoice,
      transactionTypeCounter: ledger.typeCounters[invoice.invoiceType][invoice.transactionType],
      totalCounter: ledger.totalCounter,
      internalData: this.seal(ledger, invoice.taxes),
    }));
    this.record(ledger);
    LAST_INVOICE.write(this.hardware.storage, signed);
    return signed;
  }

  lastInvoice(): Outcome {
    const { storage } = this.hardware;
    if (LAST_INVOICE.exists(storage)) return LAST_INVOICE.require(storage);
    return new Refusal(Status.referenceNotFound, "the card has signed no invoice yet");
  }

  auditData(): Uint8Array {
    const last = this.lastInvoice();
    const invoice = last instanceof Refusal ? undefined : decodeSignedInvoice(last);
    const { tin } = TAXPAYER.require(this.hardware.storage);
    return this.withSignature(concatenate([
      fromBigInt(TAXCORE_KEY_VERSION, KEY_VERSION_BYTES),
      this.seal(this.ledger(), []),
      INVOICE_SUMMARY.encode(invoice ?? { ...NO_INVOICE, tin }),
    ]));
  }

  /** The latest directive may come again, since an E-SDC cannot know that it arrived. */
  obey(data: Uint8Array): Outcome {
    const { storage } = this.hardware;
    const refusal = checkLength(data, DIRECTIVE_BYTES, `${DIRECTIVE_BYTES} bytes`);
    if (refusal) return refusal;
    const directive = openDirective(AUTHORITY_KEY.require(storage), data);
    if (directive === undefined) {
      return new Refusal(Status.unknownError, "this is no directive of the card's authority");
    }
    const ledger = this.ledger();
    const { uid, serial, action, limit } = directive;
    if (uid !== TAXPAYER.require(storage).uid || serial < ledger.lastDirective) {
      return new Refusal(Status.wrongData, "the directive is for another card, or is out of date");
    }
    const change = action === "set-limit" ? { limit } : { disabled: action === "disable" };
    this.record({ ...ledger, ...change, lastDirective: serial });
    return NO_DATA;
  }

  /** An audit has covered this much of the sum. */
  release(amount: bigint): void {
    const ledger = this.ledger();
    this.record({ ...ledger, sum: ledger.sum - amount });
  }

  private record(ledger: Ledger): void {
    LEDGER.write(this.hardware.storage, ledger);
    this.follow(ledger);
  }

  private follow({ disabled, sum, limit }: Ledger): void {
    if (disabled) this.ensure("disabled");
    else this.ensure(sum >= limit ? "at-limit" : "enabled");
  }

  private checkEnabled(): Refusal | undefined {
    if (this.state === "enabled") return undefined;
    if (this.state === "disabled") {
      return new Refusal(ElementStatus.fiscalizationDisabled, "a directive has disabled the card");
    }
    const limit = formatAmount(this.ledger().limit);
    const reason = `the limit of ${limit} is reached; send Start Audit, then End Audit`;
    return new Refusal(ElementStatus.amountLimitReached, reason);
  }

  /** The card signs whatever ids it is sent. It is the authority that refuses them, much later. */
  private noteStrangeIds({ tin, buyerId }: InvoiceRequest): void {
    const own = TAXPAYER.require(this.hardware.storage).tin;
    if (tin !== own) this.probe.note(`the TIN ${quote(tin)} is not the certificate's, ${own}`);
    if (/[^ -~]/.test(buyerId)) {
      this.probe.note("the buyer id must be printable ASCII, with zeros on its left only");
    }
  }

  private seal(ledger: Ledger, taxes: InvoiceRequest["taxes"]): Uint8Array {
    const { storage, random } = this.hardware;
    const categoriesUsed = taxes.reduce((bits, { orderId }) => bits | 1 << orderId, 0);
    const data = { ...ledger, uid: TAXPAYER.require(storage).uid, categoriesUsed };
    return sealInternalData(AUTHORITY_KEY.require(storage), data, random);
  }

  private withSignature(message: Uint8Array): Uint8Array {
    return concatenate([message, signSha1(SIGNING.require(this.hardware.storage).key, message)]);
  }
}

function decodeRequest(data: Uint8Array): InvoiceRequest | Refusal {
  if (data[TAX_COUNT_OFFSET] > MAX_TAX_CATEGORIES) {
    const reason = `an invoice has at most ${MAX_TAX_CATEGORIES} tax categories`;
    return new Refusal(ElementStatus.tooManyTaxCategories, reason);
  }
  return tryDecode(INVOICE_REQUEST, data) ?? new Refusal(
    Status.wrongLength,
    `the invoice is ${data.length} bytes, and must be 58 plus 8 for each tax category it declares`,
  );
}
