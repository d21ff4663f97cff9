/** When to try again something that keeps failing. */
export class Retry {
  /** In a row. */
  failures = 0;
  /** The earliest time for the next try. */
  due = 0;

  /** The milliseconds to wait after each failure. The last is repeated. */
  constructor(private readonly delays: readonly number[]) {}

  /** Gives the wait. */
  failed(now: number): number {
    const delay = this.delays[Math.min(this.failures++, this.delays.length - 1)];
    this.due = now + delay;
    return delay;
  }

  succeeded(nextDue = 0): void {
    this.failures = 0;
    this.due = nextDue;
  }
}
