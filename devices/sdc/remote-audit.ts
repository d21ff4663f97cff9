import { sendMessage } from "../../bus/message.ts";
import type { HttpResponse } from "../../bus/net/http.ts";
import { HOUR, MINUTE, SECOND } from "../../firmware/codec/calendar.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer } from "../../firmware/timer.ts";
import {
  assignedTask,
  assignTask,
  forgetProgress,
  isAssigned,
  readProgress,
  readSms,
  saveProgress,
} from "./assignment.ts";
import { MODEM } from "./connectors.ts";
import { type Extract, extractFor, isFinished, readBatch, statusXml } from "./extract.ts";
import { checkActivated, checkData, checkParts } from "./health.ts";
import type { Memory } from "./memory.ts";
import type { Register } from "./register.ts";
import { encryptReport, REPORT_TAIL } from "./report.ts";
import { readAnswer, reportRequest } from "./server.ts";
import type { Task } from "./task.ts";

/** With nothing to report the device still sends its status, so that it can be given a task. */
const CHECK_IN_INTERVAL = HOUR;
const RETRY_DELAY = MINUTE;
/** Keeps a server that answers every report with a new task from taking all of the device's time. */
const NEW_TASK_DELAY = SECOND;
/** Lets the till in between two batches that held nothing to post. */
const SEARCH_PAUSE = 1;

export const REMOTE_AUDIT_CHART = defineChart("remote audit", {
  /** Not activated, or without a report URL. */
  offline: ["waiting"],
  waiting: ["searching", "posting", "offline"],
  searching: ["posting", "waiting", "offline"],
  posting: ["searching", "waiting", "offline"],
});

/** One report on a task, which may take many posts. */
interface Round {
  readonly task: Task;
  readonly rest: Extract;
  /** The task's period was over when the round began, so nothing can follow it. */
  readonly final: boolean;
}

/** Section 15: posts what the task selects, and moves on only when the server has acknowledged. */
export class RemoteAudit extends Machine<StateOf<typeof REMOTE_AUDIT_CHART>> {
  /** Whether the last post ended badly. */
  failed = false;
  private round: Round | undefined;
  private requestId = 0;

  constructor(
    private readonly hardware: Hardware,
    private readonly memory: Memory,
    private readonly register: Register,
    readonly timer: Timer,
  ) {
    super(REMOTE_AUDIT_CHART, hardware.probe);
    this.reschedule();
  }

  get isBusy(): boolean {
    return this.state === "searching" || this.state === "posting";
  }

  /** Drops what is under way, and starts again from the parameters and the stored progress. */
  reschedule(): void {
    this.wait(0);
  }

  restartTask(): void {
    forgetProgress(this.memory);
    this.reschedule();
  }

  smsArrived(text: string): void {
    const { memory } = this;
    const task = checkActivated(memory) ?? checkParts(memory, "sim", "modem") ??
      readSms(memory.contents, text);
    if ("reason" in task) return this.probe.note(`SMS ignored: ${task.reason}`);
    this.adopt(task, "SMS", 0);
    if (this.state === "offline") this.probe.note("the task waits until rurl is set");
  }

  timerExpired(): void {
    if (this.state === "searching") this.advance(this.round!);
    else if (this.isOnline) this.beginRound();
    else this.reschedule();
  }

  responseArrived(response: HttpResponse): void {
    if (this.state !== "posting" || response.id !== this.requestId) return;
    const { memory, round } = this;
    const answer = readAnswer(memory.contents, response);
    if (answer instanceof Malformed) return this.fail(answer.reason);
    this.failed = false;
    if (round) this.acknowledge(round);
    if (answer && !isAssigned(memory.contents, answer)) {
      this.adopt(answer, "the server", NEW_TASK_DELAY);
    } else if (round && !isFinished(round.rest)) {
      this.advance(round);
    } else {
      this.wait(this.nextDelay(round));
    }
  }

  storageFailed(error: StorageError): void {
    this.fail(error.message);
  }

  private get isOnline(): boolean {
    const { identity, settings } = this.memory.contents;
    return identity.activated && settings.rurl !== "";
  }

  private get openTask(): Task | undefined {
    const task = assignedTask(this.memory.contents);
    return task && !readProgress(this.memory, task).complete ? task : undefined;
  }

  private adopt(task: Task, source: string, delay: number): void {
    assignTask(this.memory, task);
    this.probe.note(`task ${task.id} (${task.pattern}) received from ${source}`);
    this.wait(delay);
  }

  private beginRound(): void {
    const { memory } = this;
    const fault = checkData(memory) ?? checkParts(memory, "sim", "modem");
    if (fault) return this.fail(fault.reason);
    const task = this.openTask;
    if (task === undefined || memory.now < task.start) return this.post("");
    this.register.closeFinishedDay();
    const rest = extractFor(memory, task, readProgress(memory, task).sent);
    this.advance({ task, rest, final: memory.now > task.end });
  }

  private advance(round: Round): void {
    const { xml, rest } = readBatch(this.memory, round.rest);
    this.round = { ...round, rest };
    if (xml !== "" || isFinished(rest)) return this.post(xml);
    this.ensure("searching");
    this.timer.start(SEARCH_PAUSE);
  }

  private post(records: string): void {
    const { memory } = this;
    const status = statusXml(memory, "remote", assignedTask(memory.contents)?.id);
    const body = encryptReport(memory.key, status + records + REPORT_TAIL);
    sendMessage(this.hardware, MODEM, reportRequest(++this.requestId, memory.contents), body);
    this.ensure("posting");
  }

  private acknowledge({ task, rest, final }: Round): void {
    saveProgress(this.memory, task, { sent: rest.next, complete: final && isFinished(rest) });
    if (!isFinished(rest)) return;
    this.memory.recordAudit("remote");
    this.probe.note(`remote audit for task ${task.id} ${final ? "complete" : "is up to date"}`);
  }

  private nextDelay(finished: Round | undefined): number {
    const task = this.openTask;
    if (task === undefined) return CHECK_IN_INTERVAL;
    if (!finished) return Math.min(CHECK_IN_INTERVAL, this.memory.delayUntil(task.start));
    return Math.min(task.interval * MINUTE || Infinity, this.memory.delayUntil(task.end + SECOND));
  }

  private fail(reason: string): void {
    this.failed = true;
    this.probe.note(`remote audit failed: ${reason}`);
    this.wait(RETRY_DELAY);
  }

  private wait(milliseconds: number): void {
    this.round = undefined;
    this.ensure(this.isOnline ? "waiting" : "offline");
    if (this.isOnline) this.timer.start(milliseconds);
    else this.timer.stop();
  }
}
