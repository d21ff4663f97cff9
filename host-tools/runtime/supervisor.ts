import { atPlace, Failure, messageOf } from "../../firmware/errors.ts";
import { choose } from "../../firmware/suggest.ts";
import type { StreamEvent } from "../panel/api-types.ts";
import { BOARD_WORKER } from "../system/entry-points.ts";
import type { DeviceEvent } from "./events.ts";
import type { Control, Plan, Question, RunningDevice } from "./protocol.ts";
import { WorkerHandle } from "./worker-handle.ts";

const PING_MILLISECONDS = 1000;
/** An ended worker lets go of its images and sockets only once the call it is stuck in returns. */
const RESTART_ATTEMPTS = 50;
const RESTART_PAUSE_MILLISECONDS = 200;

export interface SupervisorOptions {
  onEvent(event: DeviceEvent): void;
  /** A board could not be brought back after its worker was lost. */
  onFailure(error: unknown): void;
  readonly workers?: number;
  readonly entry?: URL;
  readonly pingMilliseconds?: number;
}

interface Placement {
  readonly plan: Plan;
  readonly slot: number;
  readonly started: number;
  readonly running: RunningDevice;
}

/** Spreads boards over a pool of workers, and replaces a worker that is lost. */
export class Supervisor implements AsyncDisposable {
  /** Gets what the boards whose plans are `watched` report. */
  onBulletin: ((bulletin: readonly StreamEvent[]) => void) | undefined;
  /** The boards, in the order of their plans, once they have started. */
  ids: readonly string[] = [];
  private readonly pool: WorkerHandle[] = [];
  private readonly placements: Record<string, Placement> = Object.create(null);
  private stopping = false;

  constructor(private readonly options: SupervisorOptions) {}

  /** Resolves once every port of every board accepts traffic. */
  async start(plans: readonly Plan[]): Promise<RunningDevice[]> {
    const size = Math.min(plans.length, this.options.workers ?? navigator.hardwareConcurrency);
    for (let slot = 0; slot < size; slot++) this.pool[slot] = this.hire(slot);
    const failures: unknown[] = [];
    // A start in hand is left to finish, so that after a failure there is none half done to stop.
    await Promise.all(this.pool.map(async (_, slot) => {
      for (let at = slot; at < plans.length && failures.length === 0; at += size) {
        await this.place(plans[at], slot).catch((error) => failures[at] = error);
      }
    }));
    if (failures.length > 0) throw failures.find(Boolean);
    this.ids = plans.map(({ id }) => id);
    return this.ids.map((id) => this.placements[id].running);
  }

  control(id: string, control: Control): Promise<boolean | void> {
    const { slot, plan } = choose("device", id, this.placements);
    return this.pool[slot].ask({ type: "control", id: plan.id, control });
  }

  ask<Answer>(id: string, question: Question): Promise<Answer> {
    const { slot, plan } = choose("device", id, this.placements);
    return this.pool[slot].ask({ type: "question", id: plan.id, question });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.stopping = true;
    await Promise.allSettled(this.pool.map((worker) => worker.ask({ type: "stop" })));
    for (const worker of this.pool) worker.end();
  }

  private hire(slot: number): WorkerHandle {
    return new WorkerHandle({
      entry: this.options.entry ?? BOARD_WORKER,
      pingMilliseconds: this.options.pingMilliseconds ?? PING_MILLISECONDS,
      onEvent: this.options.onEvent,
      onBulletin: (bulletin) => this.onBulletin?.(bulletin),
      onLost: (reason) => this.replace(slot, reason),
    });
  }

  private async place(plan: Plan, slot: number): Promise<void> {
    const running = await this.pool[slot].ask<RunningDevice>({ type: "start", plan })
      .catch(withAdvice).catch(atPlace(plan.place));
    this.placements[plan.id] = { plan, slot, running, started: Date.now() };
  }

  private replace(slot: number, reason: string): void {
    if (this.stopping) return;
    this.pool[slot] = this.hire(slot);
    for (const placement of Object.values(this.placements)) {
      if (placement.slot !== slot) continue;
      const event: DeviceEvent = {
        event: "error",
        id: placement.plan.id,
        time: new Date(timeOf(placement)).toISOString(),
        text: `its worker ${reason}; restarting from its image, or as new if it has none`,
      };
      this.options.onEvent(event);
      this.onBulletin?.([event]);
      this.restart(placement).catch(atPlace(placement.plan.id)).catch((error) =>
        this.stopping || this.options.onFailure(error)
      );
    }
  }

  private async restart(placement: Placement): Promise<void> {
    const worker = this.pool[placement.slot];
    const previous = placement.running.handovers;
    for (let attempt = 1; !this.stopping && worker === this.pool[placement.slot]; attempt++) {
      // The trace so far is the evidence, and a new one would replace it.
      const plan = { ...placement.plan, time: timeOf(placement), trace: undefined };
      try {
        return void await worker.ask({ type: "start", plan, previous });
      } catch (error) {
        if (attempt === RESTART_ATTEMPTS || !/locked|in use/.test(messageOf(error))) throw error;
        await new Promise((resume) => setTimeout(resume, RESTART_PAUSE_MILLISECONDS));
      }
    }
  }
}

/** A large fleet is where a process runs out of descriptors, at whatever it opens next. */
function withAdvice(error: unknown): never {
  const message = messageOf(error);
  const advice = "raise the limit with ulimit -n, or split the fleet with --shard";
  if (/too many open files/i.test(message)) {
    throw new Failure(`${error instanceof Failure ? message : "too many open files"}; ${advice}`);
  }
  // SQLite keeps the reason to itself.
  if (!message.includes("unable to open database file")) throw error;
  throw new Failure(`${message}; if too many files are open, ${advice}`);
}

/** What the board's clock would show by now. */
function timeOf({ plan, started }: Placement): number {
  return Date.now() + (plan.time === undefined ? 0 : plan.time - started);
}
