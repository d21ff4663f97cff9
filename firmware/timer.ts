export interface TimerOwner {
  timerExpired(timer: Timer): void;
}

/** What a timer needs of its clock. */
export interface TimeSource {
  /** Milliseconds since 1970, UTC. It stands still during an event. */
  readonly now: number;
  timerStarted(timer: Timer): void;
}

/** A one-shot alarm, made once and restarted at will. */
export class Timer {
  deadline = Infinity;
  // Not parameter properties: with those, V8 boxes `deadline`, and each start allocates.
  readonly name: string;
  readonly owner: TimerOwner;
  private readonly clock: TimeSource;

  constructor(name: string, owner: TimerOwner, clock: TimeSource) {
    this.name = name;
    this.owner = owner;
    this.clock = clock;
  }

  get running(): boolean {
    return this.deadline !== Infinity;
  }

  start(milliseconds: number): void {
    this.deadline = this.clock.now + milliseconds;
    this.clock.timerStarted(this);
  }

  stop(): void {
    this.deadline = Infinity;
  }
}
