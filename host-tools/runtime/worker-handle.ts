import { Failure, UsageError } from "../../firmware/errors.ts";
import type { StreamEvent } from "../panel/api-types.ts";
import type { DeviceEvent } from "./events.ts";
import type { Order, Report, Request } from "./protocol.ts";

/**
 * Counting missed pings, not elapsed time, forgives a process that was suspended. They take longer
 * than a board allows one event, so that stuck firmware costs only its own device a reset.
 */
const MAX_MISSED_PINGS = 30;

const ERROR_CLASSES = { usage: UsageError, failure: Failure, bug: Error };

export interface WorkerOptions {
  readonly entry: URL;
  readonly pingMilliseconds: number;
  onEvent(event: DeviceEvent): void;
  onBulletin(bulletin: readonly StreamEvent[]): void;
  /** The worker got stuck or died, and has been ended. */
  onLost(reason: string): void;
}

/** The supervisor's hold on one worker: orders as promises, and a watchdog. */
export class WorkerHandle {
  private readonly worker: Worker;
  private readonly awaited = new Map<number, PromiseWithResolvers<unknown>>();
  private readonly watchdog: ReturnType<typeof setInterval>;
  private nextSerial = 0;
  private missedPings = 0;
  private ended: Failure | undefined;

  constructor(private readonly options: WorkerOptions) {
    this.worker = new Worker(options.entry, { type: "module" });
    this.worker.onmessage = ({ data }: MessageEvent<Report>) => this.receive(data);
    this.worker.onerror = (event) => {
      event.preventDefault();
      this.lose(`failed (${event.message})`);
    };
    this.watchdog = setInterval(() => this.ping(), options.pingMilliseconds);
  }

  ask<Result>(order: Order): Promise<Result> {
    if (this.ended) return Promise.reject(this.ended);
    const request: Request = { serial: this.nextSerial++, order };
    const answer = Promise.withResolvers<unknown>();
    this.awaited.set(request.serial, answer);
    this.worker.postMessage(request);
    return answer.promise as Promise<Result>;
  }

  end(reason = "was stopped"): void {
    this.ended ??= new Failure(`the device's worker ${reason}`);
    clearInterval(this.watchdog);
    this.worker.terminate();
    for (const answer of this.awaited.values()) answer.reject(this.ended);
    this.awaited.clear();
  }

  private receive(report: Report): void {
    this.missedPings = 0;
    if ("events" in report) return report.events.forEach((event) => this.options.onEvent(event));
    if ("bulletin" in report) return this.options.onBulletin(report.bulletin);
    const { serial, result, refusal } = report;
    const answer = this.awaited.get(serial);
    this.awaited.delete(serial);
    if (refusal) answer?.reject(new ERROR_CLASSES[refusal.kind](refusal.message));
    else answer?.resolve(result);
  }

  private ping(): void {
    if (this.missedPings++ === MAX_MISSED_PINGS) return this.lose("got stuck");
    this.ask({ type: "ping" }).catch(() => {});
  }

  private lose(reason: string): void {
    if (this.ended) return;
    this.end(reason);
    this.options.onLost(reason);
  }
}
