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
    reenact(board, recorded);
    const text = differenceBetween(recorded, ran.pop());
    if (text !== undefined) return { event: index + 1, text };
  }
  return undefined;
}
