/** The address in a receipt's QR code, which carries all of a signed invoice but the TIN. */

import { md5 } from "@noble/hashes/legacy.js";
import * as packed from "micro-packed";
import { concatenate, equalBytes } from "../../firmware/codec/bytes.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import type { RsaPublicKey } from "../../firmware/crypto/rsa.ts";
import { ID_BYTES, MAX_AMOUNT, tryDecode, UID } from "./encoding.ts";
import { type SignedInvoice, verifyInvoice } from "./invoice.ts";
import { KEY_BYTES } from "./protocol.ts";

export const FORMAT_VERSION = 3;

export type VerificationData =
  & Omit<SignedInvoice, "tin">
  & { requestedBy: string; signedBy: string };

const CONTENT = packed.struct({
  version: packed.U8,
  requestedBy: UID,
  signedBy: UID,
  totalCounter: packed.U32LE,
  transactionTypeCounter: packed.U32LE,
  amount: packed.U64LE,
  time: packed.U64BE,
  invoiceType: packed.U8,
  transactionType: packed.U8,
  buyerId: packed.bytes(packed.U8),
  /** The internal data and the signature. */
  blocks: packed.bytes(null),
});

/** `base` is the authority's, such as `https://host/v/?vl=`. It may stop before `?vl=`. */
export function encodeVerificationUrl(base: string, data: VerificationData): string {
  const content = CONTENT.encode({
    ...data,
    version: FORMAT_VERSION,
    buyerId: encodeLatin1(data.buyerId),
    blocks: concatenate([data.internalData, data.signature]),
  });
  const start = base.endsWith("=") ? base : `${base}${base.includes("?") ? "&" : "?"}vl=`;
  return start + encodeURIComponent(concatenate([content, md5(content)]).toBase64());
}

export function decodeVerificationUrl(url: string): VerificationData | Malformed {
  const bytes = parameterOf(url);
  if (bytes === undefined) return new Malformed("the URL has no vl parameter in base64");
  const content = bytes.slice(0, -md5.outputLen);
  if (!equalBytes(md5(content), bytes.slice(-md5.outputLen))) {
    return new Malformed("the URL's MD5 does not match, so it was changed or cut short");
  }
  const fields = tryDecode(CONTENT, content);
  if (fields === undefined) return new Malformed("the URL is too short to hold an invoice");
  const { version, buyerId, blocks, ...rest } = fields;
  if (version !== FORMAT_VERSION) {
    return new Malformed(`the URL has format ${version}, not ${FORMAT_VERSION}`);
  }
  if (blocks.length !== 2 * KEY_BYTES && blocks.length !== 3 * KEY_BYTES) {
    return new Malformed("the URL's internal data is neither 256 nor 512 bytes");
  }
  if (buyerId.length > ID_BYTES || rest.amount > MAX_AMOUNT) {
    return new Malformed("the URL's buyer id or amount is more than a card can sign");
  }
  return {
    ...rest,
    buyerId: decodeLatin1(buyerId),
    internalData: blocks.slice(0, -KEY_BYTES),
    signature: blocks.slice(-KEY_BYTES),
  };
}

/** Whether the card with this key signed it, for the taxpayer with this TIN. */
export function verifyUrlSignature(
  cardKey: RsaPublicKey,
  tin: string,
  data: VerificationData,
): boolean {
  return verifyInvoice(cardKey, { ...data, tin });
}

/** `URLSearchParams` would turn the raw plus signs of real receipts into spaces. */
export function parameterOf(url: string): Uint8Array | undefined {
  const [, text] = /[?&]vl=([^&#]+)/i.exec(url) ?? [];
  try {
    return text === undefined ? undefined : Uint8Array.fromBase64(decodeURIComponent(text));
  } catch {
    return undefined;
  }
}
