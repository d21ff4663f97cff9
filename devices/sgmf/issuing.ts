/** 4.3.5: from a till's draft to a numbered invoice in the journal, all in one transaction. */

import { sha256 } from "@noble/hashes/sha2.js";
import { Cell, encodeStored } from "../../firmware/cell.ts";
import { SECOND } from "../../firmware/codec/calendar.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { multiply, toCents, toFine } from "./amounts.ts";
import { addCredit, findOriginal, refuseExcessCredit } from "./corrections.ts";
import type { Draft } from "./draft.ts";
import { storeInvoice } from "./journal.ts";
import { charge } from "./limits.ts";
import { fiscalTime, IDENTITY } from "./memory.ts";
import { declareAmounts, type Line, price, totalOf } from "./pricing.ts";
import { PROFILE, taxesAt } from "./profile.ts";
import { INVOICE_STATUS } from "./protocol/codes.ts";
import { fiscalCode } from "./protocol/fiscal-code.ts";
import { type Declaration, formatInvoiceNumber } from "./protocol/messages.ts";
import { countRemaining, describeId, type InvoiceId, takeNumber } from "./ranges.ts";
import { Refusal } from "./refusal.ts";

/** What became of a draft that had a `request-id`. */
interface Outcome {
  readonly id: InvoiceId;
  readonly digest: string;
}

/** The invoice that this very draft got before, for a till that never saw the answer. */
export function recall(storage: StorageReader, draft: Draft): InvoiceId | Refusal | undefined {
  const outcome = outcomeOf(draft)?.read(storage);
  if (outcome === undefined || outcome.digest === digestOf(draft)) return outcome?.id;
  const reason = `this request-id belongs to a different invoice, ${describeId(outcome.id)}`;
  return new Refusal("REQUEST_ID_REUSED", reason);
}

export function issue(hardware: Hardware, draft: Draft): InvoiceId | Refusal {
  const { storage } = hardware;
  const original = findOriginal(storage, draft);
  if (original instanceof Refusal) return original;
  const credited = isCredit(draft) ? original : undefined;
  const profile = PROFILE.require(storage);
  // A refund gives back the tax that was paid, whatever the rate has become.
  const taxes = credited?.taxes ?? taxesAt(profile, fiscalTime(hardware));
  const lines = price(draft["items-info"], taxes);
  if (lines instanceof Refusal) return lines;
  const total = totalOf(lines, "amount");
  const refusal = (credited && refuseExcessCredit(storage, credited, total)) ??
    refuseWithoutNumbers(storage) ??
    charge(hardware, multiply(total, toFine(draft["conversion-rate"])), isCredit(draft));
  if (refusal) return refusal;

  const id = takeNumber(storage);
  const declaration = declare(hardware, draft, lines, id);
  storeInvoice(storage, { declaration, posSerial: draft["POS-SN"], taxpayer: profile.taxpayer });
  if (credited) addCredit(storage, credited, total);
  outcomeOf(draft)?.write(storage, { id, digest: digestOf(draft) });
  return id;
}

function refuseWithoutNumbers(storage: StorageReader): Refusal | undefined {
  if (countRemaining(storage) > 0) return undefined;
  return new Refusal("NO_NUMBERS", "no invoice number is left until the SGMF grants a range");
}

function declare(hardware: Hardware, draft: Draft, lines: Line[], id: InvoiceId): Declaration {
  const { "request-id": _, "POS-SN": __, "old-invoice-number": oldNumber, ...given } = draft;
  const { terminalId, secret } = IDENTITY.require(hardware.storage);
  const { tpin } = PROFILE.require(hardware.storage).taxpayer;
  const time = Math.floor(fiscalTime(hardware) / SECOND);
  const amounts = declareAmounts(lines, isCredit(draft) ? -1 : 1);
  const total = toCents(amounts["total-amount"]);
  return {
    "invoice-code": id.code,
    "invoice-number": formatInvoiceNumber(id.number),
    "invoicing-time": time,
    "fiscal-code": fiscalCode({ ...id, tpin, time, terminalId, total }, secret),
    ...given,
    ...oldNumber !== undefined && { "old-invoice-number": formatInvoiceNumber(Number(oldNumber)) },
    "sale-type": Number(draft["sale-type"]),
    "conversion-rate": Number(draft["conversion-rate"]),
    ...amounts,
  };
}

function isCredit(draft: Draft): boolean {
  return draft["invoice-status"] === INVOICE_STATUS.creditNote;
}

function outcomeOf({ "request-id": requestId }: Draft): Cell<Outcome> | undefined {
  return requestId === undefined ? undefined : new Cell(`request ${requestId}`);
}

/** The order of the members makes no difference. */
function digestOf({ "items-info": items, ...rest }: Draft): string {
  const members = [rest, ...items].map((part) => Object.entries(part).map(String).sort());
  return sha256(encodeStored(members)).toBase64();
}
