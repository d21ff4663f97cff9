export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function millisecondsOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/**
 * The median of what each contender gives. They take turns, after a round to warm up, so that a
 * noisy moment on the machine costs them alike.
 */
export async function inTurns(contenders, rounds = 9) {
  const samples = contenders.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, sample] of contenders.entries()) samples[index].push(await sample());
  }
  return samples.map((values) => median(values.slice(1)));
}

/** A contender that gives the microseconds of one synchronous `step`. */
export function microsecondsPerStep(step, count) {
  return () => {
    const start = performance.now();
    for (let run = 0; run < count; run++) step(run);
    return 1000 * (performance.now() - start) / count;
  };
}

/** The most memory that a running process has held. */
export function peakMebibytes(pid) {
  return Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1]) / 1024;
}

/** The ratio of two figures, with both as its detail. */
export function ratioOf(figure, baseline, unit) {
  const show = (value) => Number(value.toPrecision(3));
  return { ratio: figure / baseline, detail: `${show(figure)} against ${show(baseline)} ${unit}` };
}
