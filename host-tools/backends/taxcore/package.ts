/** Opens an audit package, and finds the invoice that the card signed. */

import { cbc } from "@noble/ciphers/aes.js";
import { toUnits } from "../../../devices/esdc/amounts.ts";
import { readDocument } from "../../../devices/esdc/authority/document.ts";
import {
  ANY_TEXT,
  type AuditPackage,
  ISO_TIME,
  parseBase64,
} from "../../../devices/esdc/authority/protocol.ts";
import { parseTime } from "../../../devices/esdc/configuration.ts";
import type { InvoiceResult } from "../../../devices/esdc/invoice.ts";
import { INVOICE_TYPES, TRANSACTION_TYPES } from "../../../devices/taxcore-se/invoice.ts";
import {
  decodeVerificationUrl,
  type VerificationData,
} from "../../../devices/taxcore-se/verification-url.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { listOf, numberIn, objectOf, satisfying, textIn } from "../../../firmware/codec/shape.ts";
import { decodeTextFile } from "../../../firmware/codec/text.ts";
import { rsaDecrypt, type RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";
import { integer } from "../../../firmware/fields.ts";

const BASE64 = textIn({ expects: "base64", parse: parseBase64 });
const COUNTER = numberIn(integer(0, 0xffff_ffff));
const PACKAGE = objectOf({ key: BASE64, iv: BASE64, payload: BASE64 });

const CONTENT = objectOf({
  request: objectOf({}),
  result: objectOf({
    requestedBy: ANY_TEXT,
    signedBy: ANY_TEXT,
    tin: ANY_TEXT,
    mrc: ANY_TEXT,
    invoiceNumber: ANY_TEXT,
    verificationUrl: ANY_TEXT,
    encryptedInternalData: BASE64,
    signature: BASE64,
    sdcDateTime: ISO_TIME,
    totalCounter: COUNTER,
    transactionTypeCounter: COUNTER,
    taxGroupRevision: COUNTER,
    totalAmount: satisfying(
      "an amount",
      (value) => typeof value === "number" && value >= 0 && value <= Number.MAX_SAFE_INTEGER,
    ),
    taxItems: listOf(objectOf({ label: ANY_TEXT })),
  }),
});

interface Content {
  readonly request: Readonly<Record<string, unknown>>;
  readonly result: InvoiceResult;
}

export interface OpenedPackage {
  readonly result: InvoiceResult;
  /** What the verification URL says, which the request and the result agree with. */
  readonly signed: VerificationData;
  /** The plain text's JSON, in its own spelling. */
  readonly content: unknown;
}

export function openPackage(key: RsaPrivateKey, bytes: Uint8Array): OpenedPackage | Malformed {
  const sealed = readDocument<AuditPackage>(PACKAGE, bytes, "package");
  if (sealed instanceof Malformed) return sealed;
  const text = decrypt(key, sealed);
  if (text === undefined) return new Malformed("it is damaged, or sealed for another TaxCore key");
  const content = readDocument<Content>(CONTENT, text, "payload");
  if (content instanceof Malformed) return content;
  const signed = decodeVerificationUrl(content.result.verificationUrl);
  if (signed instanceof Malformed) return signed;
  const name = disagreement(content, signed);
  if (name) return new Malformed(`${name} is not what the verification URL says`);
  return { result: content.result, signed, content: JSON.parse(text) };
}

/** Every failure looks alike, so that an answer tells nothing about the padding. */
function decrypt(key: RsaPrivateKey, sealed: AuditPackage): string | undefined {
  const [secret, iv] = [sealed.key, sealed.iv]
    .map((text) => rsaDecrypt(key, Uint8Array.fromBase64(text)));
  try {
    return secret && iv &&
      decodeTextFile(cbc(secret, iv).decrypt(Uint8Array.fromBase64(sealed.payload)));
  } catch {
    return undefined;
  }
}

/** The first field that differs. */
function disagreement({ request, result }: Content, signed: VerificationData): string | undefined {
  const { requestedBy, signedBy, totalCounter } = signed;
  const agrees = {
    invoiceType: numberOf(INVOICE_TYPES, request.invoiceType) === signed.invoiceType,
    transactionType:
      numberOf(TRANSACTION_TYPES, request.transactionType) === signed.transactionType,
    buyerId: (request.buyerId ?? "") === signed.buyerId,
    requestedBy: result.requestedBy === requestedBy,
    signedBy: result.signedBy === signedBy,
    totalCounter: result.totalCounter === totalCounter,
    transactionTypeCounter: result.transactionTypeCounter === signed.transactionTypeCounter,
    invoiceNumber: result.invoiceNumber === `${requestedBy}-${signedBy}-${totalCounter}`,
    sdcDateTime: parseTime(result.sdcDateTime) === Number(signed.time),
    totalAmount: toUnits(result.totalAmount) === signed.amount,
    encryptedInternalData: result.encryptedInternalData === signed.internalData.toBase64(),
    signature: result.signature === signed.signature.toBase64(),
  };
  return Object.entries(agrees).find(([, same]) => !same)?.[0];
}

/** An E-SDC may write a type's name or its number. */
function numberOf(names: readonly string[], given: unknown): unknown {
  if (typeof given !== "string") return given;
  return names.findIndex((name, index) =>
    name.toLowerCase() === given.toLowerCase() || String(index) === given
  );
}
