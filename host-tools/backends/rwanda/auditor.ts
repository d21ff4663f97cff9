/** Judges each audit, also against what the same device's earlier audits held. */

import type { ReceiptType } from "../../../devices/sdc/receipt.ts";
import { type Keys, signatureInput } from "../../../devices/sdc/signature.ts";
import { sum } from "../../../firmware/codec/decimal.ts";
import type { BackendEvent } from "../backend.ts";
import type { Audit, AuditedReceipt } from "./audit-file.ts";
import {
  auditEvent,
  gapEvent,
  receiptEvent,
  repeatEvent,
  type RepeatKind,
  zReportEvent,
} from "./events.ts";
import { checkTaxGrowth, type TaxTotals, type Verdict, verifyReceipt } from "./verify.ts";

const NO_TAX: TaxTotals = { salesTax: 0, refundTax: 0 };

/** A local audit holds all receipts from the first on. A remote one holds those of some period. */
export type Scope = "everything" | "period";

export class Auditor {
  private readonly ledgers = new Map<string, Ledger>();

  constructor(private readonly keys: Keys) {}

  /** The last event sums up the others. */
  examine(audit: Audit, scope: Scope): BackendEvent[] {
    const ledger = this.ledgers.get(audit.serial) ?? new Ledger();
    this.ledgers.set(audit.serial, ledger);
    ledger.beginAudit(scope);
    const events = [
      ...audit.receipts.flatMap((receipt) => this.examineReceipt(audit, ledger, receipt)),
      ...audit.zReports.map((day) => zReportEvent(audit.serial, day)),
    ];
    return [...events, auditEvent(audit, events)];
  }

  private examineReceipt(audit: Audit, ledger: Ledger, receipt: AuditedReceipt): BackendEvent[] {
    const verdict = this.judge(audit, ledger, receipt);
    const gap = ledger.gapBefore(receipt);
    const repeat = ledger.enter(receipt, verdict.internal);
    return [
      ...gap ? [gapEvent(audit.serial, receipt.data.type, ...gap)] : [],
      receiptEvent(receipt, verdict),
      ...repeat ? [repeatEvent(receipt, repeat)] : [],
    ];
  }

  private judge(audit: Audit, ledger: Ledger, receipt: AuditedReceipt): Verdict {
    const { data, stamp, total } = receipt;
    const { internal, problems: [...problems] } = verifyReceipt(this.keys, receipt);
    const before = data.type === "N" ? ledger.taxBefore(stamp.typeCounter) : undefined;
    if (before && internal) problems.push(...checkTaxGrowth(receipt, before, internal));
    if (total !== sum(data.amounts)) problems.push("its total is not the sum of its amounts");
    if (stamp.serial !== audit.serial) problems.push(`it is in the audit of ${audit.serial}`);
    if (data.tin !== audit.tin) problems.push(`its TIN is not the device's, ${audit.tin}`);
    return { problems, internal };
  }
}

interface Entry {
  /** All that identifies the receipt. */
  readonly content: string;
  readonly tax: TaxTotals | undefined;
  /** The last audit that held it. */
  audit: number;
}

/**
 * One device's receipts so far. Gaps are sought in each type's own counter: a task may leave out
 * whole types, and that makes the total counter jump.
 */
class Ledger {
  private readonly byTypeCounter = new Map<string, Entry>();
  private readonly totalCounters = new Set<number>();
  private readonly highest = new Map<ReceiptType, number>();
  /** The counter of each type's last receipt in the present audit. */
  private readonly latest = new Map<ReceiptType, number>();
  private audits = 0;
  private scope: Scope = "period";

  beginAudit(scope: Scope): void {
    this.audits++;
    this.scope = scope;
    this.latest.clear();
  }

  gapBefore({ data: { type }, stamp }: AuditedReceipt): [first: number, last: number] | undefined {
    const due = stamp.typeCounter - 1;
    const whole = this.scope === "everything";
    const previous = this.latest.get(type) ?? (whole ? 0 : this.highest.get(type));
    if (previous === undefined || previous >= due) return undefined;
    return !whole && this.byTypeCounter.has(type + due) ? undefined : [previous + 1, due];
  }

  taxBefore(normalCounter: number): TaxTotals | undefined {
    return normalCounter === 1 ? NO_TAX : this.byTypeCounter.get(`N${normalCounter - 1}`)?.tax;
  }

  enter({ data, stamp }: AuditedReceipt, tax: TaxTotals | undefined): RepeatKind | undefined {
    const place = data.type + stamp.typeCounter;
    const content = signatureInput(data, stamp);
    for (const counters of [this.latest, this.highest]) {
      counters.set(data.type, Math.max(stamp.typeCounter, counters.get(data.type) ?? 0));
    }
    const known = this.byTypeCounter.get(place);
    if (known?.content === content) {
      const kind = known.audit === this.audits ? "duplicate" : "resent";
      known.audit = this.audits;
      return kind;
    }
    const taken = known !== undefined || this.totalCounters.has(stamp.totalCounter);
    // The newer receipt takes the place, since it is the one that the next will follow on from.
    this.byTypeCounter.set(place, { content, tax, audit: this.audits });
    this.totalCounters.add(stamp.totalCounter);
    return taken ? "conflict" : undefined;
  }
}
