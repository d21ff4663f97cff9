import assert from "node:assert/strict";
import { WallClock } from "../../../host-tools/runtime/wall-clock.ts";

Deno.test("a clock that is far behind gives way, and keeps its timers for later", () => {
  let realTime = 0;
  performance.now = () => realTime;
  try {
    using clock = new WallClock(0);
    let expiries = 0;
    const timer = clock.createTimer("slow", {
      timerExpired() {
        expiries++;
        realTime += 200;
        timer.start(50);
      },
    });
    timer.start(50);
    realTime = 60_000;
    clock.catchUp();
    assert.deepEqual([expiries, clock.now, timer.deadline], [3, 150, 200]);
  } finally {
    delete performance.now;
  }
});
