import type { Facts } from "../../../bus/device.ts";
import { sendMessage } from "../../../bus/message.ts";
import { type HttpResponse, type RequestHead, uplinkConnector } from "../../../bus/net/http.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import type { StorageError } from "../../../firmware/errors.ts";
import { defineChart, Machine, type StateOf } from "../../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../../firmware/timer.ts";
import { CONTENT_TYPE } from "../protocol/envelope.ts";
import type { Answer } from "../protocol/messages.ts";
import { Agenda, DUTIES, RETRY_DELAYS, type Task, TASKS } from "./agenda.ts";
import type { Context } from "./duty.ts";
import { actOn, composeRequest, type Outcome, readAnswer, type Request } from "./exchange.ts";
import { skipDamagedUpload } from "./invoicing.ts";
import { serversOf, serviceUrl } from "./servers.ts";

/** The position of `SERVER_CONNECTOR` among the machine's connectors. */
export const SERVER = 1;
export const SERVER_CONNECTOR = uplinkConnector("sgmf");

export const UPLINK_CHART = defineChart<"offline" | "waiting" | Task>("uplink", {
  /** No address is set. */
  offline: ["waiting"],
  waiting: TASKS,
  ...Object.fromEntries(TASKS.map((task) => [task, ["waiting"]])) as Record<Task, ["waiting"]>,
});

/** An exchange that a till is waiting for. It goes before all others, and is not tried again. */
export interface Errand {
  readonly task: Task;
  readonly content?: object;
  /** The till's request. */
  readonly requestId: number;
}

/** It passes the timer's expiry on to `timerExpired`. */
export interface UplinkOwner extends TimerOwner {
  /** `answer` is missing if no server gave one. */
  errandEnded(errand: Errand, outcome: Outcome, answer?: Answer): void;
  /** Nothing more is due. */
  uplinkIdle(): void;
}

interface Exchange extends Request {
  readonly errand?: Errand;
  /** The servers that it may still go to. The first has it now. */
  readonly servers: string[];
}

/** One request at a time, offered to each server in turn until one of them answers. */
export class Uplink extends Machine<StateOf<typeof UPLINK_CHART>> {
  readonly errands: Errand[] = [];
  private readonly timer: Timer;
  private readonly agenda: Agenda;
  private exchange: Exchange | undefined;
  private requestId = 0;
  /** The server that answered the last request, if one did. */
  private server: string | undefined;
  private lastFault: string | undefined;

  constructor(private readonly context: Context, private readonly owner: UplinkOwner) {
    super(UPLINK_CHART, context.hardware.probe);
    this.agenda = new Agenda(context);
    this.timer = context.hardware.createTimer("uplink", owner);
    if (context.settings["server-url"] !== "") this.wait(0);
  }

  describe(): Facts {
    return { online: this.server !== undefined, url: this.server, "last-error": this.lastFault };
  }

  /** What follows is an event of its own, so the till's answer does not wait for it. */
  wake(): void {
    if (this.exchange === undefined) this.timer.start(0);
  }

  run(errand: Errand): void {
    this.errands.push(errand);
    this.wake();
  }

  /** Reports now, and tries again all that has failed. */
  synchronise(): void {
    this.agenda.restart();
    this.lastFault = undefined;
    this.wake();
  }

  timerExpired(): void {
    if (this.state !== "waiting") return;
    const errand = this.errands.at(0);
    if (errand) return this.begin(errand.task, errand);
    const { task, delay } = this.agenda.next();
    if (delay === 0) return this.begin(task);
    this.wait(delay);
    this.owner.uplinkIdle();
  }

  responseArrived(response: HttpResponse): void {
    const { state: task, exchange } = this;
    if (task === "offline" || task === "waiting" || response.id !== this.requestId) return;
    const answer = readAnswer(this.context, exchange!, response);
    if (answer instanceof Malformed) return this.failOver(task, exchange!, answer.reason);
    if (this.server === undefined) this.agenda.forgive();
    this.server = exchange!.servers[0];
    this.probe.status(answer.code);
    this.end(task, actOn(this.context, DUTIES[task], answer), answer);
  }

  /** Gives up the exchange, whose request or result may be what was lost. */
  storageFailed({ kind }: StorageError): void {
    if (this.state === "offline") return;
    this.wait(RETRY_DELAYS[0]);
    if (kind === "damaged") skipDamagedUpload(this.context.hardware);
  }

  private begin(task: Task, errand?: Errand): void {
    const servers = this.servers();
    // Once on a backup, it looks for the main server again only when it reports.
    const start = task === "monitoring" ? 0 : Math.max(0, servers.indexOf(this.server ?? ""));
    servers.push(...servers.splice(0, start));
    this.probe.command(DUTIES[task].busId);
    this.exchange = {
      ...composeRequest(this.context, DUTIES[task], errand?.content),
      errand,
      servers,
    };
    this.send(this.exchange);
    this.enter(task);
  }

  private send({ servers, body }: Exchange): void {
    const head: RequestHead = {
      id: ++this.requestId,
      method: "POST",
      url: serviceUrl(servers[0]),
      headers: { "content-type": CONTENT_TYPE },
    };
    sendMessage(this.context.hardware, SERVER, head, encodeUtf8(body));
  }

  private failOver(task: Task, exchange: Exchange, fault: string): void {
    const failed = exchange.servers.shift();
    if (exchange.servers.length === 0) {
      this.server = undefined;
      return this.end(task, { settled: false, fault });
    }
    this.probe.note(`${failed} failed, trying ${exchange.servers[0]}: ${fault}`);
    this.send(exchange);
  }

  private end(task: Task, outcome: Outcome, answer?: Answer): void {
    const { errand } = this.exchange!;
    const { settled, fault } = outcome;
    this.wait(0);
    if (errand) return this.owner.errandEnded(this.errands.shift()!, outcome, answer);
    if (settled) this.agenda.settled(task);
    if (settled && task === "changing server") [this.server] = this.servers();
    if (fault === undefined) return;
    this.lastFault = `${DUTIES[task].busId} failed: ${fault}`;
    const retry = settled ? "" : `; next try in ${this.agenda.failed(task) / SECOND} s`;
    this.probe.note(this.lastFault + retry);
  }

  private servers(): string[] {
    return serversOf(this.context.hardware.storage, this.context.settings);
  }

  private wait(milliseconds: number): void {
    this.exchange = undefined;
    this.ensure("waiting");
    this.timer.start(milliseconds);
  }
}
