import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { record, screen } from "./ledger.ts";
import { offerToMempool } from "./mempool.ts";
import { dependenciesOf, idOf, type KermaObject, OBJECT } from "./objects.ts";
import { Rejection } from "./rejection.ts";
import { type RequestListener, Requests } from "./requests.ts";
import { entryOf } from "./store.ts";
import { type Hold, type Ticket, WaitingRoom } from "./waiting-room.ts";

export const INTAKE_CHART = defineChart("intake", {
  idle: ["fetching"],
  /** Objects are on hold, and peers have been asked for what they need. */
  fetching: ["idle", "catching up"],
  /** More have been woken than one event should judge, so they are taken in batches. */
  "catching up": ["idle", "fetching"],
});

export const BATCH_SIZE = 32;
/** Lets peers be heard between batches. */
const PAUSE_MILLISECONDS = 50;
const MAX_HELD = 1_000_000;
export const MAX_REQUESTS = 20_000;

type Verdict = "valid" | "invalid" | "unfindable";

/** What the intake needs of the node's peers. */
export interface Sources {
  /** Asks every peer, or only the one given. */
  request(id: string, connection?: number): void;
  announce(id: string): void;
  reject(connection: number, rejection: Rejection): void;
}

/** Judges each object that arrives, after fetching whatever it depends on. */
export class Intake extends Machine<StateOf<typeof INTAKE_CHART>>
  implements RequestListener, TimerOwner {
  private readonly room: WaitingRoom;
  private readonly requests: Requests;
  /** Verdicts that some waiter has yet to hear. */
  private readonly news = new Map<string, Verdict>();
  private readonly pause: Timer;

  constructor(private readonly hardware: Hardware, private readonly sources: Sources) {
    super(INTAKE_CHART, hardware.probe);
    this.room = new WaitingRoom(hardware.storage);
    this.requests = new Requests(hardware, this);
    this.pause = hardware.createTimer("batch", this);
  }

  isHeld(id: string): boolean {
    return this.room.find(id) !== undefined;
  }

  /** A peer that has just come may have what the others lack, or be one that was cut off. */
  askAgain(connection: number): void {
    for (const id of this.requests.dependencies()) this.sources.request(id, connection);
  }

  take(value: unknown, sender: number): void {
    const id = idOf(value);
    const fault = OBJECT(value, "object");
    this.requests.arrived(id);
    if (fault === undefined) this.consider(id, value as KermaObject, sender);
    else this.refuse(id, [sender], new Rejection("INVALID_FORMAT", fault));
    this.proceed();
  }

  overdue(waiter: Ticket, dependency: string): void {
    const hold = this.room.redeem(waiter);
    if (hold) this.wake(hold, dependency, "unfindable");
  }

  abandoned(dependency: string): void {
    this.conclude(dependency, "unfindable");
  }

  proceed(): void {
    if (this.state !== "catching up") this.runBatch();
  }

  timerExpired(): void {
    this.runBatch();
  }

  private consider(id: string, object: KermaObject, sender: number): void {
    const { storage } = this.hardware;
    if (entryOf(storage, id)) {
      // The chain may have changed in its favour since it first came.
      if (object.type === "transaction") offerToMempool(storage, id);
      return;
    }
    const hold = this.room.find(id);
    if (hold) {
      return this.room.update({ ...hold, senders: [...new Set([...hold.senders, sender])] });
    }
    const rejection = screen(this.hardware, id, object);
    if (rejection) return this.refuse(id, [sender], rejection);
    const missing = [...dependenciesOf(object)].filter((other) => !entryOf(storage, other));
    if (missing.length === 0) this.judge(id, object, [sender]);
    else this.putOnHold(id, object, sender, missing);
  }

  private putOnHold(id: string, object: KermaObject, sender: number, missing: string[]): void {
    const absent = missing.filter((dependency) => !this.isHeld(dependency));
    if (this.room.size >= MAX_HELD || this.requests.size + absent.length > MAX_REQUESTS) {
      const reason = "the node is already waiting for as much as it can; send it again later";
      return this.refuse(id, [sender], new Rejection("UNFINDABLE_OBJECT", reason));
    }
    const ticket = this.room.admit(id, object, sender, missing);
    for (const dependency of absent) {
      this.sources.request(dependency, this.requests.has(dependency) ? sender : undefined);
      this.requests.add(dependency, ticket);
    }
  }

  private judge(id: string, object: KermaObject, senders: readonly number[]): void {
    const rejection = record(this.hardware, id, object);
    if (rejection) return this.refuse(id, senders, rejection);
    this.sources.announce(id);
    this.conclude(id, "valid");
  }

  private refuse(id: string, senders: readonly number[], { name, reason }: Rejection): void {
    const rejection = new Rejection(name, `object ${id}: ${reason}`);
    for (const sender of senders) this.sources.reject(sender, rejection);
    this.conclude(id, rejection.provesFault ? "invalid" : "unfindable");
  }

  private conclude(id: string, verdict: Verdict): void {
    if (this.state !== "idle" && this.room.isAwaited(id)) this.news.set(id, verdict);
  }

  private runBatch(): void {
    for (let count = 0; count < BATCH_SIZE && this.news.size > 0; count++) {
      const [[dependency, verdict]] = this.news;
      const hold = this.room.redeem(this.room.nextInQueue(dependency));
      if (!this.room.isAwaited(dependency)) this.news.delete(dependency);
      if (hold) this.wake(hold, dependency, verdict);
    }
    if (this.news.size === 0) {
      return this.ensure(this.room.size + this.requests.size > 0 ? "fetching" : "idle");
    }
    this.ensure("catching up");
    this.pause.start(PAUSE_MILLISECONDS);
  }

  private wake(hold: Hold, dependency: string, verdict: Verdict): void {
    if (verdict === "valid" && hold.missing > 1) {
      return this.room.update({ ...hold, missing: hold.missing - 1 });
    }
    const object = this.room.release(hold);
    if (verdict === "valid") return this.judge(hold.id, object, hold.senders);
    const rejection = verdict === "invalid"
      ? new Rejection("INVALID_ANCESTRY", `it depends on ${dependency}, which is invalid`)
      : new Rejection("UNFINDABLE_OBJECT", `it depends on ${dependency}, which could not be had`);
    this.refuse(hold.id, hold.senders, rejection);
  }
}
