import { sendMessage } from "../../bus/message.ts";
import { Status } from "../../bus/net/api.ts";
import { type HttpResponse, type RequestHead, uplinkConnector } from "../../bus/net/http.ts";
import { MINUTE, SECOND } from "../../firmware/codec/calendar.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { Retry } from "../../firmware/retry.ts";
import type { Timer } from "../../firmware/timer.ts";
import type { Memory } from "../sdc/memory.ts";
import { Refusal } from "../sdc/protocol.ts";
import { ENROL, PROOF_HEADER, proofOf, SERIAL_HEADER } from "./authentication.ts";
import {
  answerIn,
  type Data,
  type Envelope,
  formatEnvelope,
  parseEnvelope,
  rowsIn,
  XML_TYPE,
} from "./envelope.ts";
import { RECEIVE_COMMANDS, type ReceiveCommand } from "./exchanges.ts";
import { cursorOf, keepRows } from "./inbox.ts";
import { confirmUpTo, countWaiting, nextBatch } from "./outbox.ts";
import { ErrorCode } from "./protocol.ts";
import { checkRows } from "./rows.ts";

/** The position of `AUTHORITY_CONNECTOR` among the device's connectors. */
export const AUTHORITY = 1;
export const AUTHORITY_CONNECTOR = uplinkConnector("authority");

/** The longest that 24.8 allows. */
const REFRESH_INTERVAL = 15 * MINUTE;
const RETRY_DELAYS = [1, 2, 5, 15, 60, 300, 900].map((seconds) => seconds * SECOND);
/** Long enough for a receipt's text to leave with it. */
const GATHERING_TIME = SECOND / 2;
const CURSOR = /^[!-~]{1,100}$/;

export const UPLINK_CHART = defineChart("uplink", {
  /** No address is set, or the device is not activated. */
  offline: ["idle"],
  idle: ["sending", "fetching"],
  sending: ["idle", "backing off", "enrolling"],
  fetching: ["idle", "backing off", "enrolling"],
  enrolling: ["idle", "backing off"],
  "backing off": ["idle"],
});

/** One request at a time. A record is sent until the authority confirms it. */
export class Uplink extends Machine<StateOf<typeof UPLINK_CHART>> {
  /** The last exchange succeeded. */
  isOnline = false;
  private readonly retry = new Retry(RETRY_DELAYS);
  private requestId = 0;
  private command = "";
  /** Where the batch that is on its way ends. */
  private batchEnd = 0;
  /** The copies to bring up to date, in order. */
  private stale: ReceiveCommand[] = [];
  private nextRefresh = 0;
  /** Keeps an authority that forgets the device at once from being asked in a tight loop. */
  private justEnrolled = false;
  private failure: Refusal | undefined;

  /** The owner of `timer` calls `timerExpired`. */
  constructor(
    private readonly hardware: Hardware,
    private readonly memory: Memory,
    readonly timer: Timer,
  ) {
    super(UPLINK_CHART, hardware.probe);
    this.synchronise();
  }

  /** Sends and fetches everything now, even if the last try failed. */
  synchronise(): void {
    const { settings, identity, damage } = this.memory.contents;
    if (settings.rurl === "" || !identity.activated || damage !== undefined) return;
    this.nextRefresh = 0;
    if (!this.isBusy) this.rest(0);
  }

  parcelQueued(): void {
    this.hurry(GATHERING_TIME);
  }

  refresh(command: ReceiveCommand): void {
    if (!this.stale.includes(command)) this.stale.push(command);
    this.hurry(0);
  }

  /** Why a table has never arrived. */
  explainSilence(): Refusal {
    const reason = this.state === "offline"
      ? "the device knows no authority; set rurl"
      : "the authority has not answered yet; ask again";
    return this.failure ?? new Refusal(ErrorCode.internet, reason);
  }

  timerExpired(): void {
    const { now } = this.hardware.clock;
    this.ensure("idle");
    // An activation that could not be stored has left the timer running.
    if (!this.memory.contents.identity.activated) return;
    if (now >= this.nextRefresh) {
      this.stale = [...RECEIVE_COMMANDS];
      this.nextRefresh = now + REFRESH_INTERVAL;
    }
    if (countWaiting(this.memory.storage) > 0) this.send();
    else if (this.stale.length > 0) this.askFor(this.stale[0]);
    else this.timer.start(this.nextRefresh - now);
  }

  responseArrived(response: HttpResponse): void {
    if (!this.isBusy || response.id !== this.requestId) return;
    const fault = this.conclude(response);
    if (fault instanceof Refusal && fault.code === ErrorCode.notActivated && !this.justEnrolled) {
      return this.enrol();
    }
    if (fault) return this.fail(fault);
    if (this.state !== "enrolling") {
      this.justEnrolled = false;
      this.isOnline = true;
      this.failure = undefined;
      this.retry.succeeded();
    }
    this.rest(0);
  }

  /** Gives up the exchange, whose request or confirmation was lost with the event. */
  storageFailed(): void {
    if (this.state === "offline") return;
    this.nextRefresh = 0;
    this.rest(this.retry.failed(this.hardware.clock.now));
  }

  private get isBusy(): boolean {
    return this.state === "sending" || this.state === "fetching" || this.state === "enrolling";
  }

  private send(): void {
    const { command, rows, end } = nextBatch(this.memory);
    this.batchEnd = end;
    this.post(command, rows);
    this.enter("sending");
  }

  private askFor(command: ReceiveCommand): void {
    this.post(command, "", cursorOf(this.memory, command));
    this.enter("fetching");
  }

  private enrol(): void {
    this.probe.note("the authority does not know this device, so it is given the device's keys");
    this.justEnrolled = true;
    this.post(ENROL, [this.memory.contents.identity.keys]);
    this.enter("enrolling");
  }

  private post(command: string, data: Data, cursor?: string): void {
    const { identity: { tin, serial }, keys, settings } = this.memory.contents;
    const body = encodeUtf8(formatEnvelope({ tin, command, data, cursor }));
    const proof = { [SERIAL_HEADER]: serial, [PROOF_HEADER]: proofOf(keys.key, body) };
    const headers = { "content-type": XML_TYPE, ...proof };
    const head: RequestHead = { id: ++this.requestId, method: "POST", url: settings.rurl, headers };
    this.command = command;
    sendMessage(this.hardware, AUTHORITY, head, body);
  }

  private conclude({ status, reason, body }: HttpResponse): Refusal | Malformed | void {
    if (status !== Status.ok) return new Malformed(reason ?? `HTTP status ${status}`);
    const envelope = parseEnvelope(body);
    if (envelope instanceof Malformed) return envelope;
    const answer = answerIn(envelope);
    if (answer instanceof Refusal || answer instanceof Malformed) return answer;
    if (envelope.command !== this.command) return new Malformed("the answer is to another command");
    if (this.state === "fetching") return this.keep(this.command as ReceiveCommand, envelope);
    if (this.state !== "sending") return;
    confirmUpTo(this.memory.storage, this.batchEnd);
    if (this.command === "SEND_RECEIPT") this.memory.recordAudit("remote");
  }

  /** A table comes in pages, and is up to date once the cursor stands still. */
  private keep(command: ReceiveCommand, { data, cursor = "" }: Envelope): Malformed | void {
    const given = rowsIn(data);
    const rows = given instanceof Malformed ? given : checkRows(command, given);
    if (rows instanceof Malformed) return rows;
    if (!CURSOR.test(cursor)) return new Malformed("the answer has no usable CURSOR");
    if (rows.length === 0 || cursor === cursorOf(this.memory, command)) this.stale.shift();
    keepRows(this.memory, command, rows, cursor);
  }

  private fail(fault: Refusal | Malformed): void {
    const code = fault instanceof Refusal ? fault.code : undefined;
    const reason = code ? `the authority says error ${code}, ${fault.reason}` : fault.reason;
    const denied = code === ErrorCode.authentication;
    this.failure = new Refusal(denied ? code : ErrorCode.internet, reason);
    this.isOnline = false;
    this.justEnrolled = false;
    const delay = this.retry.failed(this.hardware.clock.now);
    this.probe.note(`${this.command} failed, next try in ${delay / SECOND} s: ${reason}`);
    this.enter("backing off");
    this.timer.start(delay);
  }

  private rest(milliseconds: number): void {
    this.ensure("idle");
    this.timer.start(milliseconds);
  }

  private hurry(milliseconds: number): void {
    const sooner = this.hardware.clock.now + milliseconds < this.timer.deadline;
    if (this.state === "idle" && sooner) this.timer.start(milliseconds);
  }
}
