import type { Format } from "../../firmware/fields.ts";

/** One machine's part of a job that several share. */
export interface Shard {
  /** Counted from 0, as schedulers number their tasks. */
  readonly index: number;
  readonly count: number;
}

export const WHOLE: Shard = { index: 0, count: 1 };

export const SHARD: Format<Shard> = {
  expects: "I/N, with I from 0 to N-1",
  parse(text) {
    const [, index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).map(Number);
    return index < count ? { index, count } : undefined;
  },
};

export function shareOf<Item>(items: readonly Item[], { index, count }: Shard): Item[] {
  return items.filter((_, place) => place % count === index);
}
