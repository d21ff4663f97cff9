/** What an audit brings to light, as events. Those that count against the device say `finding`. */

import {
  AUDIT_DATE,
  AUDIT_TIME,
  isSigned,
  type ReceiptType,
} from "../../../devices/sdc/receipt.ts";
import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import type { BackendEvent } from "../backend.ts";
import type { Audit, AuditedReceipt, DaySummary } from "./audit-file.ts";
import { nameOf, type Verdict } from "./verify.ts";

const TYPE_NAMES = { N: "normal", C: "copy", T: "training", P: "pro forma" } as const;

export function receiptEvent(receipt: AuditedReceipt, verdict: Verdict): BackendEvent {
  const { data, stamp } = receipt;
  const { problems, internal } = verdict;
  const valid = problems.length === 0;
  const total = formatDecimal(receipt.total);
  const approval = isSigned(data.type) ? "signature and internal data verified" : "not signed";
  const outcome = valid ? approval : `INVALID: ${problems.join("; ")}`;
  return {
    event: "receipt",
    serial: stamp.serial,
    label: stamp.label,
    typeCounter: stamp.typeCounter,
    totalCounter: stamp.totalCounter,
    time: AUDIT_TIME.format(stamp.time),
    mrc: data.mrc,
    number: data.number,
    total,
    tax: formatDecimal(sum(data.taxes)),
    signature: stamp.signature || undefined,
    internal,
    valid,
    problems,
    finding: !valid,
    text: `${stamp.serial} receipt ${nameOf(receipt)} for ${total}: ${outcome}`,
  };
}

export function gapEvent(
  serial: string,
  type: ReceiptType,
  first: number,
  last: number,
): BackendEvent {
  const which = first === last ? `receipt ${first} is` : `receipts ${first} to ${last} are`;
  const text = `${serial} GAP: ${TYPE_NAMES[type]} ${which} missing`;
  return { event: "gap", serial, type, first, last, finding: true, text };
}

const REPEATS = {
  resent: "was also in an earlier audit",
  duplicate: "is a REPEAT: it is in this audit twice",
  conflict: "is a REPEAT: a different receipt already has one of its counters",
} as const;

export type RepeatKind = keyof typeof REPEATS;

export function repeatEvent(receipt: AuditedReceipt, kind: RepeatKind): BackendEvent {
  const { serial, label, typeCounter, totalCounter } = receipt.stamp;
  const text = `${serial} receipt ${nameOf(receipt)} ${REPEATS[kind]}`;
  const finding = kind !== "resent";
  return { event: "repeat", serial, label, typeCounter, totalCounter, kind, finding, text };
}

export function zReportEvent(serial: string, day: DaySummary): BackendEvent {
  const { number, receipts } = day;
  const date = AUDIT_DATE.format(day.date);
  const [sales, refunds] = [formatDecimal(day.sales), formatDecimal(day.refunds)];
  const text = `${serial} Z report ${number} of ${date}: ` +
    `${count(receipts, "receipt")}, sales ${sales}, refunds ${refunds}`;
  return { event: "z-report", serial, number, date, receipts, sales, refunds, text };
}

/** Sums up the `events` that the audit gave. */
export function auditEvent(audit: Audit, events: readonly BackendEvent[]): BackendEvent {
  const { serial, tin, taskId } = audit;
  const [receipts, zReports] = [audit.receipts.length, audit.zReports.length];
  const verified = events.filter(({ valid, signature }) => valid && signature).length;
  const findings = events.filter(({ finding }) => finding).length;
  const text = `${serial} audit: ${count(receipts, "receipt")}, ${verified} verified, ` +
    `${count(zReports, "Z report")}, ${count(findings, "finding")}`;
  return { event: "audit", serial, tin, taskId, receipts, verified, zReports, findings, text };
}

export function refusalEvent(source: string, reason: string): BackendEvent {
  return { event: "refused", source, reason, finding: true, text: `refused ${source}: ${reason}` };
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
