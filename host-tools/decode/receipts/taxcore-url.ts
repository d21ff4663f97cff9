/** The URL in the QR code of a TaxCore receipt. Offsets are in the bytes of its `vl` parameter. */

import { md5 } from "@noble/hashes/legacy.js";
import { formatAmount, ID_BYTES, UID_BYTES } from "../../../devices/taxcore-se/encoding.ts";
import { INVOICE_TYPES, TRANSACTION_TYPES } from "../../../devices/taxcore-se/invoice.ts";
import { KEY_BYTES } from "../../../devices/taxcore-se/protocol.ts";
import {
  decodeVerificationUrl,
  FORMAT_VERSION,
  parameterOf,
  verifyUrlSignature,
} from "../../../devices/taxcore-se/verification-url.ts";
import { toBigInt } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { Cursor } from "../cursor.ts";
import { type Check, checkEqual, DecodeError, type Format } from "../format.ts";
import { exactly, readNumber } from "../numbers.ts";
import { readSigner, type Signer } from "./taxcore-signer.ts";

const PARAMETER = /(?<=[?&]vl=)/i;

export const format: Format = {
  recognises: (input) => PARAMETER.test(input.text()),
  decode(input, options) {
    const signer = readSigner(options);
    const url = input.text();
    const cursor = new Cursor(contentOf(url));
    readInvoice(cursor);
    readBlocks(cursor);
    const due = md5(cursor.since(0));
    const checksum = checkEqual("MD5", cursor.hex("MD5", due.length).toHex(), due.toHex());
    return { fields: cursor.fields, checks: [checksum, ...checkSignature(url, signer)] };
  },
};

function contentOf(url: string): Uint8Array {
  const bytes = parameterOf(url);
  if (bytes !== undefined) return bytes;
  const offset = url.search(PARAMETER);
  if (offset < 0) throw new DecodeError(0, "the URL has no vl parameter");
  throw new DecodeError(offset, "the vl parameter is not base64, or is cut short");
}

function readInvoice(cursor: Cursor): void {
  const version = readNumber(cursor, "version", 1);
  if (version !== FORMAT_VERSION) {
    cursor.fail(`the version is ${version}, not ${FORMAT_VERSION}`, 0);
  }
  readText(cursor, "requested by", UID_BYTES);
  readText(cursor, "signed by", UID_BYTES);
  readLowFirst(cursor, "total counter", 4);
  readLowFirst(cursor, "transaction type counter", 4);
  readLowFirst(cursor, "amount", 8, formatAmount);
  readNumber(cursor, "time", 8, (time) => new Date(time).toJSON() ?? undefined);
  readNumber(cursor, "invoice type", 1, (type) => INVOICE_TYPES[type]);
  readNumber(cursor, "transaction type", 1, (type) => TRANSACTION_TYPES[type]);
  const length = readNumber(cursor, "buyer id length", 1);
  if (length > ID_BYTES) {
    cursor.fail(
      `the buyer id claims ${length} bytes, and ${ID_BYTES} is the most`,
      cursor.offset - 1,
    );
  }
  if (length > 0) readText(cursor, "buyer id", length);
}

/** No field gives the size of the internal data: it is one RSA block, or two if there is room. */
function readBlocks(cursor: Cursor): void {
  const blocks = cursor.remaining > 2 * KEY_BYTES + md5.outputLen ? 2 : 1;
  cursor.hex("internal data", blocks * KEY_BYTES, "encrypted for the tax authority");
  cursor.hex("signature", KEY_BYTES);
  const extra = cursor.remaining - md5.outputLen;
  if (extra > 0) cursor.fail(`the MD5 has ${extra} more bytes after it`);
}

function readText(cursor: Cursor, name: string, length: number): void {
  const { offset } = cursor;
  cursor.note(name, offset, { value: decodeLatin1(cursor.take(name, length)) });
}

function readLowFirst(
  cursor: Cursor,
  name: string,
  length: number,
  explain?: (value: bigint) => string,
): void {
  const value = toBigInt(cursor.take(name, length).toReversed());
  cursor.note(name, cursor.offset - length, { value: exactly(value), meaning: explain?.(value) });
}

function checkSignature(url: string, signer: Signer | undefined): Check[] {
  const name = "signature";
  if (signer === undefined) {
    return [{ name, ok: null, detail: "give --key, the card's certificate or public key" }];
  }
  const data = decodeVerificationUrl(url);
  if (data instanceof Malformed) return [{ name, ok: false, detail: data.reason }];
  const card = signer.uid === undefined ? [] : [checkEqual("signed by", data.signedBy, signer.uid)];
  if (verifyUrlSignature(signer.key, signer.tin, data)) return [...card, { name, ok: true }];
  const detail = `it does not match this invoice, this key and the TIN ${signer.tin}`;
  return [...card, { name, ok: false, detail }];
}
