/** What devices have sent. A record that comes again replaces itself, so a resend does no harm. */

import { signatureInput } from "../../../../devices/sdc/signature.ts";
import type { SendCommand } from "../../../../devices/vsdc/exchanges.ts";
import { keyOf, type Row } from "../../../../devices/vsdc/rows.ts";
import type { BackendEvent } from "../../backend.ts";
import type { AuditedReceipt } from "../audit-file.ts";
import type { Auditor } from "../auditor.ts";
import { count } from "../events.ts";
import { receiptIn } from "./receipt.ts";

export interface Sender {
  readonly serial: string;
  readonly tin: string;
}

interface Filing extends Sender {
  readonly command: SendCommand;
  readonly row: Row;
}

/** One device's receipts so far. `first` and `last` are values of the total counter. */
interface Tally extends Sender {
  receipts: number;
  verified: number;
  findings: number;
  first: number;
  last: number;
}

export class Filings {
  private readonly entries = new Map<string, Filing>();
  private readonly tallies = new Map<string, Tally>();

  list(command: SendCommand, tin: string | undefined): Row[] {
    return [...this.entries.values()]
      .filter((entry) => entry.command === command && (tin ?? entry.tin) === entry.tin)
      .map(({ row }) => row);
  }

  audit(): Tally[] {
    return [...this.tallies.values()];
  }

  addRecords(sender: Sender, command: SendCommand, rows: readonly Row[]): BackendEvent[] {
    for (const row of rows) {
      this.entries.set(placeOf(sender, command, row), { ...sender, command, row });
    }
    const text = `${sender.serial} ${command}: ${count(rows.length, "record")}`;
    return [{ event: "records", ...sender, command, rows, text }];
  }

  /** Throws a `Failure`, and keeps none of the rows, if one cannot be read. */
  addReceipts(sender: Sender, rows: readonly Row[], auditor: Auditor): BackendEvent[] {
    const command = "SEND_RECEIPT";
    const receipts = rows.map((row) => receiptIn(row, sender.tin));
    const news = receipts.filter((receipt, index) => {
      const place = placeOf(sender, command, rows[index]);
      const known = this.entries.get(place);
      const isSame = known && identify(receiptIn(known.row, known.tin)) === identify(receipt);
      // A receipt comes again when its text was late, and then has none of its other details.
      const row = { ...isSame && known.row, ...rows[index] };
      this.entries.set(place, { ...sender, command, row });
      return !isSame;
    });
    if (news.length === 0) return [];
    const events = auditor.examine(
      { ...sender, taskId: "", receipts: news, zReports: [] },
      "period",
    );
    this.addToTally(sender, news, events.at(-1)!);
    return events;
  }

  private addToTally(sender: Sender, receipts: AuditedReceipt[], summary: BackendEvent): void {
    const tally = this.tallies.get(sender.serial) ??
      { ...sender, receipts: 0, verified: 0, findings: 0, first: Infinity, last: 0 };
    this.tallies.set(sender.serial, tally);
    tally.receipts += receipts.length;
    tally.verified += Number(summary.verified);
    tally.findings += Number(summary.findings);
    for (const { stamp } of receipts) {
      tally.first = Math.min(tally.first, stamp.totalCounter);
      tally.last = Math.max(tally.last, stamp.totalCounter);
    }
  }
}

function placeOf({ serial }: Sender, command: SendCommand, row: Row): string {
  return `${serial} ${command} ${keyOf(command, row)}`;
}

function identify({ data, stamp, total }: AuditedReceipt): string {
  return [signatureInput(data, stamp), stamp.signature, stamp.internalData, total].join();
}
