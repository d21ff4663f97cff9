/** The task that a device has been given. It lives in the parameters, with its progress beside. */

import { Cell } from "../../firmware/cell.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { BEGINNING, type Cursor } from "./extract.ts";
import type { Contents, Memory } from "./memory.ts";
import { WIRE_TIME } from "./receipt.ts";
import { formatSmsTask, parseSmsTask, type Task } from "./task.ts";

export interface Progress {
  /** The server has acknowledged all before this. */
  readonly sent: Cursor;
  readonly complete: boolean;
}

/** Names its task, because the parameters can be changed while the device is off. */
const PROGRESS = new Cell<Progress & { readonly task: string }>("task-progress");

export function assignedTask({ identity, settings }: Contents): Task | undefined {
  const { taskpat: pattern, taskid: id, tasksd: start, tasked: end, taskprd: interval } = settings;
  if (pattern === "") return undefined;
  return { serial: identity.serial, pattern, id, start, end, interval };
}

export function isAssigned(contents: Contents, task: Task): boolean {
  const assigned = assignedTask(contents);
  return assigned !== undefined && formatSmsTask(assigned) === formatSmsTask(task);
}

export function assignTask(memory: Memory, { pattern, id, start, end, interval }: Task): void {
  memory.changeSettings({
    taskpat: pattern,
    taskid: id,
    tasksd: WIRE_TIME.format(start),
    tasked: WIRE_TIME.format(end),
    taskprd: String(interval),
  });
  forgetProgress(memory);
}

export function readProgress({ storage }: Memory, task: Task): Progress {
  const progress = PROGRESS.read(storage);
  return progress?.task === formatSmsTask(task) ? progress : { sent: BEGINNING, complete: false };
}

export function saveProgress({ storage }: Memory, task: Task, progress: Progress): void {
  PROGRESS.write(storage, { ...progress, task: formatSmsTask(task) });
}

export function forgetProgress({ storage }: Memory): void {
  PROGRESS.remove(storage);
}

/** An SMS may start with its sender's number. One that does not counts as the Authority's. */
export function readSms(contents: Contents, text: string): Task | Malformed {
  const [, sender, body] = /^\s*(?:(00\d+)\s)?(.*)$/s.exec(text)!;
  const { sms1, sms2, sms3 } = contents.settings;
  if (sender !== undefined && ![sms1, sms2, sms3].includes(sender)) {
    return new Malformed("its sender is none of sms1, sms2 and sms3");
  }
  const task = parseSmsTask(body);
  return task instanceof Malformed ? task : checkAddressee(contents, task) ?? task;
}

export function checkAddressee({ identity }: Contents, { serial }: Task): Malformed | undefined {
  if (serial.toUpperCase() === identity.serial) return undefined;
  return new Malformed(`the task is for ${serial}, not ${identity.serial}`);
}
