import type { Board } from "../../bus/board.ts";
import { boardAt } from "../../bus/trace/timeline.ts";
import {
  differenceBetween,
  reenact,
  type TracedEvent,
  transcribe,
} from "../../bus/trace/transcript.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import { WatchedBoard } from "../runtime/watched-board.ts";
import type { Trace } from "./trace-reader.ts";

export interface Difference {
  /** Counted from 1. */
  readonly event: number;
  readonly text: string;
}

/** Runs a trace again, up to the first event that does not come out as it was recorded. */
export function replay({ device, beginning, events }: Trace): Difference | undefined {
  const board = boardAt(device, beginning, new MemoryMedium(), WatchedBoard);
  const ran: TracedEvent[] = [];
  transcribe(board, (event) => ran.push(event));
  for (const [index, recorded] of events.entries()) {
    const skipped = timerSkippedBy(board, recorded.time);
    reenact(board, recorded);
    const text = skipped ?? differenceBetween(recorded, ran.pop());
    if (text !== undefined) return { event: index + 1, text };
  }
  return undefined;
}

/** Only the trace makes timers expire, so one that it lacks would otherwise go unnoticed. */
function timerSkippedBy({ timers, clock }: Board, time: number): string | undefined {
  const timer = timers.find(({ deadline }) => Math.max(deadline, clock.now) < time);
  return timer && `the timer ${timer.name} now expires before it, and did not then`;
}
