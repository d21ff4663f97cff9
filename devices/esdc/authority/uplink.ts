import { sendMessage } from "../../../bus/message.ts";
import { Status } from "../../../bus/net/api.ts";
import { type HttpResponse, type RequestHead, UNREACHABLE } from "../../../bus/net/http.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../../firmware/machine.ts";
import { Retry } from "../../../firmware/retry.ts";
import type { Timer, TimerOwner } from "../../../firmware/timer.ts";
import type { Card } from "../card.ts";
import { clientIdentity } from "./client-identity.ts";
import { Errands, type Task, TASKS } from "./errands.ts";
import { API_PATH, CERTIFICATE_HEADER, TOKEN_HEADER } from "./protocol.ts";
import type { AuthoritySettings } from "./settings.ts";

/** The position of the uplink among the E-SDC's connectors. */
export const UPLINK = 1;

const RETRY_DELAYS = [1, 2, 5, 15, 60].map((seconds) => seconds * SECOND);

export const UPLINK_CHART = defineChart("uplink", {
  /** No address is set. */
  offline: ["waiting"],
  waiting: TASKS,
  authenticating: ["waiting"],
  reporting: ["waiting"],
  initialising: ["waiting"],
  "checking in": ["waiting"],
  submitting: ["waiting"],
  "requesting proof": ["waiting"],
});

/** Makes one request at a time. Each task has its own retries, so none holds up another. */
export class Uplink extends Machine<StateOf<typeof UPLINK_CHART>> {
  /** Whether the last request was answered. */
  online = false;
  private readonly errands: Errands;
  private readonly timer: Timer;
  private readonly retries = Object.fromEntries(
    TASKS.map((task) => [task, new Retry(RETRY_DELAYS)]),
  ) as Record<Task, Retry>;
  private requestId = 0;

  constructor(
    private readonly hardware: Hardware,
    private readonly settings: AuthoritySettings,
    private readonly card: Card,
    owner: TimerOwner,
  ) {
    super(UPLINK_CHART, hardware.probe);
    this.errands = new Errands(hardware, card, settings["poll-interval"] * SECOND);
    this.timer = hardware.createTimer("uplink", owner);
    if (settings["taxcore-url"] !== "") this.wait(0);
  }

  /** The request is an event of its own, so the till's answer does not wait for it. */
  wake(): void {
    if (this.state === "waiting") this.wait(0);
  }

  timerExpired(): void {
    const { now } = this.hardware.clock;
    const soonest = TASKS.map((task) => Math.max(this.errands.dueAt(task), this.retries[task].due));
    const task = TASKS[soonest.findIndex((time) => time <= now)];
    if (task !== undefined) return this.begin(task);
    const next = Math.min(...soonest);
    if (next !== Infinity) this.wait(next - now);
  }

  responseArrived(response: HttpResponse): void {
    const task = this.state;
    if (task === "offline" || task === "waiting" || response.id !== this.requestId) return;
    const { status, reason, body } = response;
    this.online = status !== UNREACHABLE;
    if (status === Status.unauthorized) this.errands.token = undefined;
    const fault = status === Status.ok
      ? this.errands.conclude(task, body)
      : new Malformed(this.online ? `HTTP ${status}` : `no answer: ${reason}`);
    if (fault) this.fail(task, fault);
    else this.retries[task].succeeded();
    this.wait(0);
  }

  /** Gives up the exchange, and the results of commands whose writes may be what was lost. */
  storageFailed(): void {
    this.errands.results = [];
    if (this.state !== "offline") this.wait(RETRY_DELAYS[0]);
  }

  private begin(task: Task): void {
    const { hardware, settings, errands } = this;
    const call = errands.prepare(task);
    if (call instanceof Malformed) {
      this.fail(task, call);
      return this.wait(0);
    }
    const trust = settings["taxcore-trust"] && formatPem("CERTIFICATE", settings["taxcore-trust"]);
    const byCertificate = task === "authenticating";
    const head: RequestHead = {
      id: ++this.requestId,
      method: call.method,
      url: `${settings["taxcore-url"]}${API_PATH}/${call.path}`,
      headers: {
        accept: "application/json",
        "content-type": "application/json",
        ...byCertificate
          ? { [CERTIFICATE_HEADER]: this.card.identity!.certificate.toBase64() }
          : { [TOKEN_HEADER]: errands.token!.text },
      },
      tls: { trust, ...byCertificate && clientIdentity(hardware.storage) },
    };
    sendMessage(hardware, UPLINK, head, encodeUtf8(call.body ?? ""));
    this.enter(task);
  }

  private fail(task: Task, { reason }: Malformed): void {
    const delay = this.retries[task].failed(this.hardware.clock.now);
    this.probe.note(`TaxCore.API: ${task} failed, next try in ${delay / SECOND} s: ${reason}`);
  }

  private wait(milliseconds: number): void {
    this.ensure("waiting");
    this.timer.start(milliseconds);
  }
}
