/** Lets tasks sleep until something they depend on has changed. */
export class Condition {
  private sleepers: (() => void)[] = [];

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) await new Promise<void>((wake) => this.sleepers.push(wake));
  }

  /** Has every sleeper look again. */
  notify(): void {
    if (this.sleepers.length === 0) return;
    for (const wake of this.sleepers.splice(0)) wake();
  }
}

/** The promise's value, or undefined if it takes longer than `milliseconds`. */
export async function within<Value>(
  milliseconds: number,
  promise: Promise<Value>,
): Promise<Value | undefined> {
  const late = Promise.withResolvers<undefined>();
  const timer = setTimeout(() => late.resolve(undefined), milliseconds);
  try {
    return await Promise.race([promise, late.promise]);
  } finally {
    clearTimeout(timer);
  }
}
