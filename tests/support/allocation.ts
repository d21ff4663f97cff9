import assert from "node:assert/strict";
import { getHeapStatistics } from "node:v8";

const MAX_BYTES_PER_RUN = 2;
/** The optimiser works in the background, so a busy machine may need another round to finish. */
const ROUNDS = 3;

/** Heap bytes that one call of `step` allocates once it is warm: the best of a few rounds. */
export function bytesAllocatedPerRun(step, runs = 1_000_000) {
  const repeat = (count) => {
    for (let run = 0; run < count; run++) step(run);
  };
  repeat(Math.ceil(runs / 10));
  let best = Infinity;
  for (let round = 0; round < ROUNDS && best >= MAX_BYTES_PER_RUN; round++) {
    const before = getHeapStatistics().total_allocated_bytes;
    repeat(runs);
    best = Math.min(best, (getHeapStatistics().total_allocated_bytes - before) / runs);
  }
  return best;
}

export function assertAllocatesNothing(step, runs?) {
  const bytes = bytesAllocatedPerRun(step, runs);
  assert.ok(bytes < MAX_BYTES_PER_RUN, `allocated ${bytes.toFixed(1)} bytes a run`);
}
