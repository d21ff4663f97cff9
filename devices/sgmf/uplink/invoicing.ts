/** 4.4.5 to 4.4.7: numbers come from the SGMF, and go back to it as invoices or unused. */

import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { raiseAlarm } from "../alarms.ts";
import { rememberOriginal } from "../corrections.ts";
import {
  countPending,
  isNextUploadDamaged,
  nextUpload,
  readInvoice,
  settleUpload,
} from "../journal.ts";
import { ALARM_LEVEL, CODE } from "../protocol/codes.ts";
import {
  type Answer,
  type Declaration,
  formatInvoiceNumber,
  type InvoiceRange,
  type ReturnedRange,
} from "../protocol/messages.ts";
import { acceptRange, describeId, needsNumbers, RETURNING } from "../ranges.ts";
import { RANGES, RETRIEVED } from "./answers.ts";
import type { Duty } from "./duty.ts";

const REFUSED_UPLOAD_ALARM = "Factura não carregada";

export const REQUEST_NUMBERS: Duty<{ readonly invoice: readonly InvoiceRange[] }> = {
  busId: "INVOICE-APP-R",
  needed: needsNumbers,
  shape: RANGES,
  succeeded({ hardware }, { invoice: ranges }): Malformed | void {
    const accepted = ranges.filter((range) => acceptRange(hardware.storage, range));
    if (accepted.length === 0) return new Malformed("the SGMF grants no number that is new");
  },
};

export const UPLOAD: Duty = {
  busId: "INVOICE-REPORT-R",
  needed: (storage) => countPending(storage) > 0,
  content({ hardware: { storage } }) {
    const { declaration, posSerial } = readInvoice(storage, nextUpload(storage));
    return { "POS-SN": posSerial, "declaration-info": declaration };
  },
  also: [CODE.alreadyReceived],
  succeeded: ({ hardware }) => settleUpload(hardware.storage),
  rejected: ({ hardware }, { code, desc }) => setAside(hardware, { code, desc }),
};

export const LOOK_UP: Duty<{ readonly "declaration-info": Declaration }> = {
  busId: "INVOICE-RETRIEVE-R",
  shape: RETRIEVED,
  succeeded: ({ hardware }, answer) =>
    rememberOriginal(hardware.storage, answer["declaration-info"]),
};

export const RETURN_NUMBERS: Duty = {
  busId: "INVOICE-RETURN-R",
  needed: (storage) => RETURNING.read(storage).length > 0 && countPending(storage) === 0,
  content({ hardware }) {
    const [{ code, next, end }] = RETURNING.read(hardware.storage);
    const range: ReturnedRange = {
      "invoice-code": code,
      "invoice-number-begin": formatInvoiceNumber(next),
      "invoice-number-end": formatInvoiceNumber(end),
    };
    return { "turn-items": [range] };
  },
  also: [CODE.rangeReturned],
  succeeded: ({ hardware }) => RETURNING.dropFirst(hardware.storage),
  rejected: ({ hardware }) => RETURNING.dropFirst(hardware.storage),
};

/** One invoice that cannot be read must not keep all the later ones from the SGMF. */
export function skipDamagedUpload(hardware: Hardware): void {
  if (!isNextUploadDamaged(hardware.storage)) return;
  setAside(hardware, { code: "DAMAGED", desc: "the stored invoice cannot be read" });
}

function setAside(hardware: Hardware, refusal: Answer): void {
  hardware.probe.note(`invoice ${describeId(nextUpload(hardware.storage))} is kept as refused`);
  settleUpload(hardware.storage, refusal);
  raiseAlarm(hardware, ALARM_LEVEL.error, REFUSED_UPLOAD_ALARM);
}
