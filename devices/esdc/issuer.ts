/** Turns a checked request into a signed and stored invoice, all in one transaction. */

import type { Hardware } from "../../firmware/hardware.ts";
import { INVOICE_TYPES, type SignedInvoice, TRANSACTION_TYPES } from "../taxcore-se/invoice.ts";
import { encodeVerificationUrl } from "../taxcore-se/verification-url.ts";
import { fromUnits } from "./amounts.ts";
import { readLedger, storeAuditPackage } from "./authority/packages.ts";
import type { CardIdentity } from "./card.ts";
import { Code, Refusal, refuse } from "./codes.ts";
import { taxGroupAt, VERIFICATION_URL } from "./configuration.ts";
import type { Element } from "./element.ts";
import { type InvoiceRequest, type InvoiceResult, refersBack } from "./invoice.ts";
import { Journal } from "./journal.ts";
import { counterExtension, type Language } from "./languages.ts";
import type { StoredSettings } from "./settings.ts";
import { assess, type Assessment } from "./tax.ts";
import { localTime } from "./time.ts";

export class Issuer {
  constructor(
    private readonly hardware: Hardware,
    private readonly settings: StoredSettings,
    private readonly element: Element,
  ) {}

  /** Why no invoice at all can be issued just now, if there is a reason. */
  get obstacle(): Refusal | undefined {
    return this.element.obstacle ?? this.unconfigured;
  }

  get unconfigured(): Refusal | undefined {
    const { storage, clock } = this.hardware;
    if (taxGroupAt(storage, clock.now) && VERIFICATION_URL.read(storage)) return undefined;
    return refuse(
      Code.notConfigured,
      "the authority has yet to send tax rates or a verification URL",
    );
  }

  /** There must be no `obstacle`. */
  issue(request: InvoiceRequest, language: Language): InvoiceResult | Refusal {
    if (readLedger(this.hardware.storage).held >= this.settings.capacity) {
      return refuse(Code.storageNearlyFull, "memory is full of audit packages; an audit frees it");
    }
    const card = this.element.identity!;
    const assessment = this.assess(request);
    if (assessment instanceof Refusal) return assessment;
    const signed = this.sign(request, assessment, card);
    if (signed instanceof Refusal) return signed;
    const figures = this.describe(signed, assessment, card, counterExtension(request, language));
    const journal = request.options.omitTextualRepresentation
      ? null
      : new Journal(request, figures, language, this.settings["utc-offset"]).print();
    const result = { ...figures, journal };
    storeAuditPackage(this.hardware, card.taxCoreKey, { request, result });
    return result;
  }

  /** A copy or a refund is taxed as the invoice that it refers to was. */
  private assess(request: InvoiceRequest): Assessment | Refusal {
    const { storage, clock } = this.hardware;
    const then = refersBack(request) ? request.referentDocumentDT : undefined;
    const group = taxGroupAt(storage, then === undefined ? clock.now : Date.parse(then));
    if (group !== undefined) return assess(request.items, group);
    return refuse(Code.outOfRange, `no tax group was in force at ${then}`, "referentDocumentDT");
  }

  private sign(
    request: InvoiceRequest,
    { amount, categories }: Assessment,
    { tin }: CardIdentity,
  ): SignedInvoice | Refusal {
    return this.element.sign({
      time: BigInt(Math.floor(this.hardware.clock.now)),
      tin,
      buyerId: request.buyerId ?? "",
      invoiceType: INVOICE_TYPES.indexOf(request.invoiceType),
      transactionType: TRANSACTION_TYPES.indexOf(request.transactionType),
      amount,
      taxes: [...categories].map(([orderId, amount]) => ({ orderId, amount })),
    });
  }

  private describe(
    signed: SignedInvoice,
    { taxItems, groupId }: Assessment,
    { uid, businessName, tin, locationName, address, district }: CardIdentity,
    extension: string,
  ): Omit<InvoiceResult, "journal"> {
    const { totalCounter, transactionTypeCounter } = signed;
    const parties = { requestedBy: uid, signedBy: uid };
    const site = VERIFICATION_URL.require(this.hardware.storage);
    return {
      ...parties,
      sdcDateTime: localTime(Number(signed.time), this.settings["utc-offset"]),
      invoiceCounter: `${transactionTypeCounter}/${totalCounter}${extension}`,
      invoiceCounterExtension: extension,
      invoiceNumber: `${uid}-${uid}-${totalCounter}`,
      taxItems,
      verificationUrl: encodeVerificationUrl(site, { ...signed, ...parties }),
      messages: "Success",
      encryptedInternalData: signed.internalData.toBase64(),
      signature: signed.signature.toBase64(),
      totalCounter,
      transactionTypeCounter,
      totalAmount: fromUnits(signed.amount),
      taxGroupRevision: groupId,
      businessName,
      tin,
      locationName,
      address,
      district,
      mrc: this.settings.mrc,
    };
  }
}
