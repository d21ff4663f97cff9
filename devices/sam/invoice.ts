/** The data of the four commands that sign an invoice, less the nonce (section 3.3). */

import { Refusal } from "../../firmware/card/refusal.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { type Amount, decodeAmounts, encodeAmount, sized, splitSized } from "./encoding.ts";
import { MAX_SIGNED_BYTES, SamStatus } from "./protocol.ts";

/** Each one's code is its index. */
export const TYPES = ["sale", "refund"] as const;
export const MODES = ["normal", "training", "proforma"] as const;

const CipherMode = { noPadding: 0x00, pkcs1: 0x01 } as const;
const SIGN = 0x05;
const IN_APDU = 0x01;
const HEADER = Uint8Array.of(CipherMode.noPadding, SIGN, IN_APDU);
/** The type, the mode and the length of the values. */
const VALUES_OFFSET = 3;

export interface Transaction {
  readonly type: typeof TYPES[number];
  readonly mode: typeof MODES[number];
  readonly amount: Amount;
  readonly tax: Amount;
  readonly invoice: Uint8Array;
}

export function encodeTransaction({ type, mode, amount, tax, invoice }: Transaction): Uint8Array {
  const kind = Uint8Array.of(TYPES.indexOf(type), MODES.indexOf(mode));
  const values = sized(concatenate([encodeAmount(amount), encodeAmount(tax)]), 1);
  return concatenate([HEADER, sized(concatenate([kind, values, invoice]))]);
}

export function decodeTransaction(data: Uint8Array): Transaction | Refusal {
  const [request] = splitSized(data.subarray(HEADER.length), 1) ?? [];
  if (request === undefined) {
    return badLength("the data must be 00 05 01, the request's length, the request and the nonce");
  }
  return checkHeader(data) ?? decodeRequest(request);
}

export function checkSignedLength({ length }: Uint8Array): Refusal | undefined {
  if (length <= MAX_SIGNED_BYTES) return undefined;
  return badLength(`the card signs at most ${MAX_SIGNED_BYTES} bytes, not ${length}`);
}

function checkHeader([cipherMode, operation, location]: Uint8Array): Refusal | undefined {
  const advice = "the data must start with 00 05 01";
  if (cipherMode > CipherMode.pkcs1) return new Refusal(SamStatus.cipherModeInvalid, advice);
  if (operation !== SIGN) return new Refusal(SamStatus.directionUnsupported, advice);
  return location === IN_APDU ? undefined : new Refusal(SamStatus.locationInvalid, advice);
}

function decodeRequest(request: Uint8Array): Transaction | Refusal {
  const [typeCode, modeCode, valuesLength = 0] = request;
  const invoiceOffset = VALUES_OFFSET + valuesLength;
  if (invoiceOffset > request.length) return badLength("the request ends before its values do");
  const [type, mode] = [TYPES.at(typeCode), MODES.at(modeCode)];
  if (type === undefined || mode === undefined) {
    const advice = "the transaction's type must be 00 or 01, and its mode 00, 01 or 02";
    return new Refusal(SamStatus.invalidTransactionType, advice);
  }
  const values = decodeAmounts(request.subarray(VALUES_OFFSET, invoiceOffset), 2);
  if (values === undefined) {
    const advice = "the amount and the tax must be BCD, with at most six bytes on either side of " +
      "the point: 10.05 is 04 01 10 01 05";
    return new Refusal(SamStatus.invalidParameter, advice);
  }
  const [amount, tax] = values;
  const invoice = request.slice(invoiceOffset);
  return checkSignedLength(invoice) ?? { type, mode, amount, tax, invoice };
}

function badLength(reason: string): Refusal {
  return new Refusal(SamStatus.invalidCommandLength, reason);
}
