import { invalid, Refusal } from "../errors.ts";
import { type Message, readInteger, toBytes } from "../message.ts";

export const BLOCK_BYTES = 512;

export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface Block extends Range {
  readonly data: Uint8Array;
}

/** `Addr` and `Size`, within a memory of `capacity` bytes. */
export function readRange(request: Message, capacity: number): Range | Refusal {
  const size = readInteger(request, "Size", 1, BLOCK_BYTES);
  if (size instanceof Refusal) return size;
  const start = readInteger(request, "Addr", 0, capacity - size);
  return start instanceof Refusal ? start : { start, end: start + size };
}

export function readBlock(request: Message, capacity: number): Block | Refusal {
  const range = readRange(request, capacity);
  if (range instanceof Refusal) return range;
  const data = toBytes(request.Data);
  const size = range.end - range.start;
  return data?.length === size ? { ...range, data } : invalid("Data", `${size} bytes in hex`);
}
