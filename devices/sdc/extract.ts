/** Reads the journal for an audit, a bounded batch at a time, so that the till never waits long. */

import { startOfDay } from "../../firmware/codec/calendar.ts";
import { RECEIPTS, type SealedLog, type Vault, withText, Z_REPORTS } from "./journal.ts";
import type { Memory } from "./memory.ts";
import { type Receipt, RWANDA_ZONE } from "./receipt.ts";
import { receiptXml, reportHead, type ReportStatus, zReportXml } from "./report.ts";
import { type Task, wantedTypes, wantsZReports } from "./task.ts";

export const MAX_BATCH_RECORDS = 100;
/** A batch ends with the record that takes it past this. */
const MAX_BATCH_CHARACTERS = 128 * 1024;

/** A position in each log. */
export interface Cursor {
  readonly receipt: number;
  readonly zReport: number;
}

export const BEGINNING: Cursor = { receipt: 0, zReport: 0 };

/** What an audit has yet to read. It ends where the journal did when the audit began. */
export interface Extract {
  readonly next: Cursor;
  readonly end: Cursor;
  /** Selects among the records. Without one, all are wanted. */
  readonly task?: Task;
}

export interface Batch {
  readonly xml: string;
  readonly rest: Extract;
}

export function wholeJournal(vault: Vault): Extract {
  const end = { receipt: RECEIPTS.count(vault), zReport: Z_REPORTS.count(vault) };
  return { next: BEGINNING, end };
}

/** The days that a task's period touches, less what was `sent` before. */
export function extractFor(vault: Vault, task: Task, sent: Cursor): Extract {
  const firstDay = startOfDay(task.start, RWANDA_ZONE);
  const start = seek(vault, (day) => day >= firstDay);
  const end = seek(vault, (day) => day > task.end);
  const next = {
    receipt: wantedTypes(task).length > 0 ? Math.max(start.receipt, sent.receipt) : end.receipt,
    zReport: wantsZReports(task) ? Math.max(start.zReport, sent.zReport) : end.zReport,
  };
  return { next, end, task };
}

export function isFinished({ next, end }: Extract): boolean {
  return next.receipt >= end.receipt && next.zReport >= end.zReport;
}

export function readBatch(vault: Vault, extract: Extract): Batch {
  const { end, task } = extract;
  let { receipt, zReport } = extract.next;
  let xml = "";
  for (let read = 0; read < MAX_BATCH_RECORDS && xml.length < MAX_BATCH_CHARACTERS; read++) {
    if (receipt < end.receipt) {
      const entry = RECEIPTS.read(vault, receipt++);
      if (task === undefined || selects(task, entry)) xml += receiptXml(withText(vault, entry));
    } else if (zReport < end.zReport) {
      xml += zReportXml(Z_REPORTS.read(vault, zReport++));
    }
  }
  return { xml, rest: { ...extract, next: { receipt, zReport } } };
}

/** The start of an audit file, up to its first receipt. */
export function statusXml(memory: Memory, audit: ReportStatus["audit"], taskId?: string): string {
  const { identity: { serial, tin }, lastAudits } = memory.contents;
  return reportHead({ serial, tin, lastAudits, audit, taskId });
}

function selects(task: Task, { data, stamp }: Receipt): boolean {
  return stamp.time >= task.start && stamp.time <= task.end &&
    wantedTypes(task).includes(data.type);
}

/** The first records of a day that is `reached`. Days are in order, though times need not be. */
function seek(vault: Vault, reached: (day: number) => boolean): Cursor {
  return {
    receipt: bisect(vault, RECEIPTS, ({ stamp }) => reached(startOfDay(stamp.time, RWANDA_ZONE))),
    zReport: bisect(vault, Z_REPORTS, ({ date }) => reached(date)),
  };
}

function bisect<Entry>(
  vault: Vault,
  log: SealedLog<Entry>,
  reached: (entry: Entry) => boolean,
): number {
  let [low, high] = [0, log.count(vault)];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (reached(log.read(vault, middle))) high = middle;
    else low = middle + 1;
  }
  return low;
}
