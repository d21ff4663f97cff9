/** A task as a user gives it, under the names of the SDC's own parameters (19.11). */

import { AUDIT_TIME, WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { PARAMETERS } from "../../../devices/sdc/settings.ts";
import { type Task, TASK_PATTERN } from "../../../devices/sdc/task.ts";
import { UsageError } from "../../../firmware/errors.ts";
import type { Fields, Format, ValuesOf } from "../../../firmware/fields.ts";

const TIME: Format<number> = {
  expects: "Rwanda time as DD/MM/YYYY hh:mm:ss or YYYY-MM-DDThh:mm:ss",
  parse: (text) => WIRE_TIME.parse(text) ?? AUDIT_TIME.parse(text),
};

export const ORDER_FIELDS = {
  ssn: { summary: "the SDC that the task is for", format: PARAMETERS.ssn.format, optional: true },
  taskpat: { summary: "what the task asks for", format: TASK_PATTERN, default: "ZF" },
  taskid: { ...PARAMETERS.taskid, default: "1" },
  tasksd: { ...PARAMETERS.tasksd, format: TIME },
  tasked: { ...PARAMETERS.tasked, format: TIME },
  taskprd: PARAMETERS.taskprd,
} as const satisfies Fields;

/** Without a serial, it is for whichever device reports next. */
export type Order = Omit<Task, "serial"> & { readonly serial?: string };

export function toOrder(values: ValuesOf<typeof ORDER_FIELDS>): Order {
  const { ssn, taskpat, taskid, tasksd: start, tasked: end, taskprd: interval } = values;
  if (end < start) throw new UsageError("the task ends (tasked) before it starts (tasksd)");
  return { serial: ssn, pattern: taskpat.toUpperCase(), id: taskid, start, end, interval };
}

export function describeOrder(order: Order): Record<keyof typeof ORDER_FIELDS, unknown> {
  return {
    ssn: order.serial,
    taskpat: order.pattern,
    taskid: order.id,
    tasksd: AUDIT_TIME.format(order.start),
    tasked: AUDIT_TIME.format(order.end),
    taskprd: order.interval,
  };
}
