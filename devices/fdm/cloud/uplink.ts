import { sendMessage } from "../../../bus/message.ts";
import { type HttpResponse, type RequestHead, uplinkConnector } from "../../../bus/net/http.ts";
import { DAY, SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import type { StorageError } from "../../../firmware/errors.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../../firmware/machine.ts";
import { Retry } from "../../../firmware/retry.ts";
import type { Timer, TimerOwner } from "../../../firmware/timer.ts";
import { confirmRecords, countUnsent, forgetExpired } from "../buffer.ts";
import { IDENTITY } from "../identity.ts";
import { changeParameters, readParameters, renewalTime, setWarning } from "../parameters.ts";
import {
  adoptCertificate,
  adoptPolicy,
  clientIdentity,
  initToken,
  readAnswer,
} from "./exchange.ts";
import { nextPacket, type Packet } from "./packet.ts";
import {
  INIT_ANSWER,
  type InitAnswer,
  POLICY_ANSWER,
  type PolicyAnswer,
  RECEIPT,
  type Receipt,
} from "./protocol.ts";
import type { CloudSettings } from "./settings.ts";

/** The position of `CLOUD_CONNECTOR` among the module's connectors. */
export const CLOUD = 1;
export const CLOUD_CONNECTOR = uplinkConnector("cloud");

const RETRY_DELAYS = [5, 60, 300, 300, 300, 3600, 10_800].map((seconds) => seconds * SECOND);
/** A new certificate may be near its end too, by the module's clock. */
const RENEWAL_PAUSE = DAY;
const UNAUTHORIZED = 401;

/** Most urgent first. Each has its own retries, so that one that fails holds up no other. */
const TASKS = {
  initialising: { service: "ws_init", warning: "INITIALIZATION_FAILED", patience: 0 },
  renewing: { service: "ws_init", warning: "UPDATE_CLIENT_CERT_FAILED", patience: 0 },
  querying: { service: "ws_query", warning: "UPDATE_PARAMS_FAILED", patience: 0 },
  uploading: { service: "ws_reg", warning: "TRANSACTION_UPLOAD_FAILED", patience: 10 },
  "checking in": { service: "ws_nop", warning: "NOP_FAILED", patience: 0 },
} as const;

type Task = keyof typeof TASKS;
const TASK_NAMES = Object.keys(TASKS) as Task[];

export const UPLINK_CHART = defineChart("uplink", {
  /** No address is set. */
  offline: ["waiting"],
  waiting: TASK_NAMES,
  initialising: ["waiting"],
  renewing: ["waiting"],
  querying: ["waiting"],
  uploading: ["waiting"],
  "checking in": ["waiting"],
});

/** It passes the timer's expiry on to `timerExpired`. */
export interface UplinkOwner extends TimerOwner {
  /** The parameters, the warnings or the buffer's use may have changed. */
  cloudChanged(): void;
}

/** Chapters 5 and 6: one request at a time, and a record is sent until the cloud confirms it. */
export class Uplink extends Machine<StateOf<typeof UPLINK_CHART>> {
  private readonly timer: Timer;
  private readonly retries = Object.fromEntries(
    TASK_NAMES.map((task) => [task, new Retry(RETRY_DELAYS)]),
  ) as Record<Task, Retry>;
  private requestId = 0;
  private packet: Packet | undefined;
  /** The cloud has a policy that the module has not. */
  private outdated = false;
  /** When the cloud last confirmed a packet. */
  private confirmed = -Infinity;

  constructor(
    private readonly hardware: Hardware,
    private readonly settings: CloudSettings,
    private readonly owner: UplinkOwner,
  ) {
    super(UPLINK_CHART, hardware.probe);
    this.timer = hardware.createTimer("uplink", owner);
    if (settings["cloud-url"] !== "") this.wait(0);
  }

  /** The upload is an event of its own, so the till's answer does not wait for it. */
  eventStored(): void {
    if (this.state === "waiting") this.wait(0);
  }

  timerExpired(): void {
    const { now } = this.hardware.clock;
    const times = TASK_NAMES.map((task) => Math.max(this.neededFrom(task), this.retries[task].due));
    const task = TASK_NAMES[times.findIndex((time) => time <= now)];
    if (task === undefined) this.wait(Math.min(...times) - now);
    else this.begin(task);
  }

  responseArrived(response: HttpResponse): void {
    const task = this.state;
    if (task === "offline" || task === "waiting" || response.id !== this.requestId) return;
    const fault = this.conclude(task, response);
    if (fault) this.fail(task, fault.reason, response.status);
    else this.succeed(task);
    // A query that kept failing may have lost its reason.
    if (!fault && !this.outdated) this.succeed("querying");
    this.wait(0);
    this.owner.cloudChanged();
  }

  /** Gives up the exchange, whose request or confirmation may be what was lost. */
  storageFailed(_error: StorageError): void {
    if (this.state !== "offline") this.wait(RETRY_DELAYS[0]);
  }

  private neededFrom(task: Task): number {
    const { storage } = this.hardware;
    const { certificate, nopInterval } = readParameters(storage);
    if (certificate === undefined) return task === "initialising" ? 0 : Infinity;
    switch (task) {
      case "initialising":
        return Infinity;
      case "renewing":
        return renewalTime(certificate);
      case "querying":
        return this.outdated ? 0 : Infinity;
      case "uploading":
        return countUnsent(storage) > 0 ? 0 : Infinity;
      case "checking in":
        return countUnsent(storage) > 0 ? Infinity : this.confirmed + nopInterval * SECOND;
    }
  }

  private begin(task: Task): void {
    const { hardware, settings } = this;
    const { service } = TASKS[task];
    const { fdmId } = IDENTITY.require(hardware.storage);
    const trust = settings["cloud-trust"] && formatPem("CERTIFICATE", settings["cloud-trust"]);
    const byToken = service === "ws_init";
    const head: RequestHead = {
      id: ++this.requestId,
      method: "POST",
      url: `${settings["cloud-url"]}/${service}`,
      headers: {
        "content-type": "application/json",
        ...byToken && { authorization: `Bearer ${initToken(hardware)}` },
      },
      tls: { trust, ...!byToken && clientIdentity(hardware.storage) },
    };
    if (service === "ws_reg" || service === "ws_nop") {
      this.packet = nextPacket(hardware.storage, fdmId);
    }
    sendMessage(hardware, CLOUD, head, encodeUtf8(this.packet?.text ?? JSON.stringify({ fdmId })));
    this.enter(task);
  }

  private conclude(task: Task, response: HttpResponse): Malformed | void {
    const { storage } = this.hardware;
    if (this.packet) return this.confirm(this.packet, readAnswer<Receipt>(RECEIPT, response));
    const answer = task === "querying"
      ? readAnswer<PolicyAnswer>(POLICY_ANSWER, response)
      : readAnswer<InitAnswer>(INIT_ANSWER, response);
    if (answer instanceof Malformed) return answer;
    if (task !== "querying") adoptCertificate(storage, answer as InitAnswer);
    adoptPolicy(storage, answer);
    this.outdated = false;
    this.probe.note(`the cloud has sent its parameters${answer.policy.locked ? ": locked" : ""}`);
  }

  private confirm(packet: Packet, receipt: Receipt | Malformed): Malformed | void {
    const { storage, clock } = this.hardware;
    if (receipt instanceof Malformed) return receipt;
    if (receipt.received !== packet.count) {
      return new Malformed(`the cloud confirms ${receipt.received} of ${packet.count} records`);
    }
    if (packet.count > 0) {
      confirmRecords(storage, packet.progress, clock.now);
      setWarning(storage, "CORRUPT_RECORD_ENCOUNTERED", packet.corrupt);
    }
    forgetExpired(storage, clock.now);
    this.outdated = receipt.revision !== readParameters(storage).revision;
    this.confirmed = clock.now;
    // An upload proves all that a no-operation message would.
    this.succeed("checking in");
  }

  private succeed(task: Task): void {
    const { storage, clock } = this.hardware;
    this.retries[task].succeeded(task === "renewing" ? clock.now + RENEWAL_PAUSE : 0);
    setWarning(storage, TASKS[task].warning, false);
  }

  private fail(task: Task, reason: string, status: number): void {
    const { storage, clock } = this.hardware;
    const { service, warning, patience } = TASKS[task];
    const retry = this.retries[task];
    const delay = retry.failed(clock.now);
    this.probe.note(`${service} failed, next try in ${delay / SECOND} s: ${reason}`);
    if (retry.failures > patience) setWarning(storage, warning, true);
    // This cloud does not know the certificate, so the module introduces itself again.
    if (status === UNAUTHORIZED && service !== "ws_init") {
      changeParameters(storage, { certificate: undefined });
    }
  }

  private wait(milliseconds: number): void {
    this.packet = undefined;
    this.ensure("waiting");
    this.timer.start(milliseconds);
  }
}
