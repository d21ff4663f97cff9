import { PARAMETERS } from "../../../devices/sdc/settings.ts";
import { formatServerAnswer, formatSmsTask, type Task } from "../../../devices/sdc/task.ts";
import type { StandInServer } from "../exercise.ts";

/** Its one task comes late enough to leave alone the reports on a task sent by SMS. */
const POST_WITH_TASK = 10;

const TASK: Task = {
  serial: PARAMETERS.ssn.default,
  pattern: "ZF",
  id: "1",
  start: Date.parse("2020-01-01T00:00:00Z"),
  end: Date.parse("2090-01-01T00:00:00Z"),
  interval: 60,
};

/** An authority that accepts every report unread. */
export const AUTHORITY: StandInServer = {
  settings: { rurl: "http://authority.invalid" },
  answer: ({ id }) => formatServerAnswer(id === POST_WITH_TASK ? TASK : { status: 0 }),
};

export function smsTask(pattern: string): string {
  return formatSmsTask({ ...TASK, pattern, id: "2" });
}
