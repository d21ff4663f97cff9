/** Which duty comes next. Each has its own retries, so that one that fails holds up no other. */

import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Retry } from "../../../firmware/retry.ts";
import { STAGE } from "../memory.ts";
import type { Context, Duty } from "./duty.ts";
import { CONFIRM, REQUEST_INFORMATION, REQUEST_KEY, UPDATE_INFORMATION } from "./initialisation.ts";
import { LOOK_UP, REQUEST_NUMBERS, RETURN_NUMBERS, UPLOAD } from "./invoicing.ts";
import {
  CHANGE_SERVER,
  COMMANDS,
  MONITOR,
  REACTIVATE,
  SEND_ALARM,
  SET_CLOCK,
} from "./supervision.ts";

/** Most urgent first, by the uplink's state during each. */
export const DUTIES = {
  "asking for a key": REQUEST_KEY,
  "asking for information": REQUEST_INFORMATION,
  confirming: CONFIRM,
  "setting the clock": SET_CLOCK,
  monitoring: MONITOR,
  "updating information": UPDATE_INFORMATION,
  "changing server": CHANGE_SERVER,
  reactivating: REACTIVATE,
  "asking for numbers": REQUEST_NUMBERS,
  uploading: UPLOAD,
  "sending an alarm": SEND_ALARM,
  "returning numbers": RETURN_NUMBERS,
  "looking up": LOOK_UP,
} as const satisfies Record<string, Duty>;

export type Task = keyof typeof DUTIES;
export const TASKS = Object.keys(DUTIES) as Task[];

export const RETRY_DELAYS = [5, 15, 60, 300].map((seconds) => seconds * SECOND);
/** Each report may be answered with the command to report again. */
const MONITORING_PAUSE = SECOND;

export class Agenda {
  private readonly retries = Object.fromEntries(
    TASKS.map((task) => [task, new Retry(RETRY_DELAYS)]),
  ) as Record<Task, Retry>;
  /** When each duty with an interval was last done. */
  private readonly done: Partial<Record<Task, number>> = {};

  constructor(private readonly context: Context) {}

  /** `delay` is 0 for a task that is due. */
  next(): { readonly task: Task; readonly delay: number } {
    const { storage, clock: { now } } = this.context.hardware;
    const stage = STAGE.require(storage);
    const step = TASKS.find((task) => DUTIES[task].stage === stage);
    const tasks = step ? [step] : TASKS;
    const times = tasks.map((task) =>
      Math.max(now, this.retries[task].due, step ? now : this.neededFrom(task))
    );
    const first = Math.min(...times);
    return { task: tasks[times.indexOf(first)], delay: first - now };
  }

  settled(task: Task): void {
    const { now } = this.context.hardware.clock;
    this.done[task] = now;
    this.retries[task].succeeded(task === "monitoring" ? now + MONITORING_PAUSE : 0);
    // The SGMF grants no further range until it has seen the last one in use.
    if (task === "uploading") this.retries["asking for numbers"].succeeded();
  }

  /** Gives the wait. */
  failed(task: Task): number {
    return this.retries[task].failed(this.context.hardware.clock.now);
  }

  /** Ends the waits that failures have caused. */
  forgive(): void {
    for (const retry of Object.values(this.retries)) if (retry.failures > 0) retry.succeeded();
  }

  /** Makes due all that a power-on would. */
  restart(): void {
    for (const task of TASKS) {
      this.retries[task].succeeded();
      this.done[task] = undefined;
    }
  }

  private neededFrom(task: Task): number {
    const { hardware: { storage }, settings } = this.context;
    const { busId, needed, interval } = DUTIES[task];
    if (needed?.(storage) || COMMANDS.read(storage)[0] === busId) return 0;
    return interval ? (this.done[task] ?? -Infinity) + interval(settings) : Infinity;
  }
}
