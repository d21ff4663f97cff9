/** The Authority's orders for a remote audit, as an SMS (15.5) and as a server's answer (15.6). */

import { Malformed } from "../../firmware/codec/malformed.ts";
import { childText, formatXml, parseXml } from "../../firmware/codec/xml.ts";
import { type Format, integer, matching } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import { AUDIT_TIME, RECEIPT_TYPES, type ReceiptType } from "./receipt.ts";
import { XML_DECLARATION } from "./report.ts";

/** The TSS header of 15.6.2. */
export const SPECIFICATION_VERSION = "1.00";
const MAX_ANSWER_CHARACTERS = 64 * 1024;

export interface Task {
  readonly serial: string;
  /** Z or 0, for Z reports or none, and then a hex digit with a bit for each receipt type. */
  readonly pattern: string;
  /** Up to 16 digits, which is more than a number holds exactly. */
  readonly id: string;
  /** The first and the last second of the period, in milliseconds since 1970. */
  readonly start: number;
  readonly end: number;
  /** Minutes between reports while the period lasts, or 0 for none. */
  readonly interval: number;
}

/** A status of 0 is success. */
export interface GeneralAnswer {
  readonly status: number;
  readonly message?: string;
}

export type ServerAnswer = GeneralAnswer | Task;

export const TASK_PATTERN = matching(/^[Z0][0-9A-F]$/i, "Z or 0 and then a hex digit, as in ZF");
export const TASK_ID = matching(/^\d{1,16}$/, "up to 16 digits");
export const TASK_INTERVAL = integer(0, 2 ** 31 - 1);

/** In the order of an SMS's rows, each with its element in the server's answer. */
const TASK_FIELDS: readonly (readonly [keyof Task, string, Format<unknown>])[] = [
  ["serial", "ssn", matching(/^\w{1,16}$/, "up to 16 letters and digits")],
  ["pattern", "pat", TASK_PATTERN],
  ["id", "tid", TASK_ID],
  ["start", "SD", AUDIT_TIME],
  ["end", "ED", AUDIT_TIME],
  ["interval", "prd", TASK_INTERVAL],
];

export function wantsZReports({ pattern }: Task): boolean {
  return pattern[0].toUpperCase() === "Z";
}

export function wantedTypes({ pattern }: Task): ReceiptType[] {
  return RECEIPT_TYPES.filter((_, bit) => parseInt(pattern[1], 16) >> bit & 1);
}

export function formatSmsTask(task: Task): string {
  return taskTexts(task).join("\n");
}

/** Any white space parts the rows, so that a task can be typed on one line. */
export function parseSmsTask(text: string): Task | Malformed {
  const rows = text.trim().split(/\s+/);
  if (rows.length === TASK_FIELDS.length) return parseTask(rows);
  return new Malformed(`a task has ${TASK_FIELDS.length} rows, not ${rows.length}`);
}

export function formatServerAnswer(answer: ServerAnswer): string {
  if ("status" in answer) return XML_DECLARATION + formatXml({ general: { ...answer } });
  const elements = taskTexts(answer).map((text, index) => [TASK_FIELDS[index][1], text]);
  return XML_DECLARATION + formatXml({ task: Object.fromEntries(elements) });
}

export function parseServerAnswer(xml: string): ServerAnswer | Malformed {
  const root = parseXml(xml, MAX_ANSWER_CHARACTERS);
  if (root instanceof Malformed) return root;
  if (root.name === "task") {
    return parseTask(TASK_FIELDS.map(([, element]) => childText(root, element) ?? ""));
  }
  const status = childText(root, "status") ?? "";
  if (root.name !== "general" || !/^-?\d{1,10}$/.test(status)) {
    return new Malformed("the answer is neither <task> nor <general> with a <status>");
  }
  return { status: Number(status), message: childText(root, "message") };
}

function taskTexts({ serial, pattern, id, start, end, interval }: Task): string[] {
  return [serial, pattern, id, AUDIT_TIME.format(start), AUDIT_TIME.format(end), `${interval}`];
}

function parseTask(texts: readonly string[]): Task | Malformed {
  const values = TASK_FIELDS.map(([, , format], index) => format.parse(texts[index]));
  const wrong = values.indexOf(undefined);
  if (wrong >= 0) {
    const [name, , { expects }] = TASK_FIELDS[wrong];
    return new Malformed(`the task's ${name} must be ${expects}, not ${quote(texts[wrong])}`);
  }
  const [serial, pattern, id] = texts;
  const [, , , start, end, interval] = values as number[];
  if (end < start) return new Malformed("the task ends before it starts");
  return { serial, pattern, id, start, end, interval };
}
