/** 6.1: the oldest unsent records, as one message. With none, it is a no-operation message. */

import type { StorageReader } from "../../../firmware/storage.ts";
import {
  countUnsent,
  isCorrupt,
  type Progress,
  readProgress,
  readRecord,
  type SignedEvent,
} from "../buffer.ts";

/** `maxMsgSize`. One event that is longer goes alone, since an event is never split. */
export const MAX_PACKET_BYTES = 32 * 1024;

export interface Packet {
  /** All ASCII, so its length is its size. */
  readonly text: string;
  readonly count: number;
  readonly corrupt: boolean;
  /** Where the upload stands once the cloud has confirmed this packet. */
  readonly progress: Progress;
}

export function nextPacket(storage: StorageReader, fdmId: string): Packet {
  const head = `{"unsentEventCount":${countUnsent(storage)},"fdmId":"${fdmId}","events":[`;
  const tail = "]}";
  const start = readProgress(storage);
  const entries: string[] = [];
  let size = head.length + tail.length;
  let progress = start;
  for (let record; (record = readRecord(storage, progress.next));) {
    const corrupt = progress.corrupt + Number(isCorrupt(record));
    const entry = isCorrupt(record)
      ? JSON.stringify({ rawCounter: corrupt, ...record })
      : formatEvent(record);
    size += entry.length + ",".length;
    if (size > MAX_PACKET_BYTES && entries.length > 0) break;
    entries.push(entry);
    progress = { next: progress.next + 1, corrupt };
  }
  const text = head + entries.join(",") + tail;
  return { text, count: entries.length, corrupt: progress.corrupt > start.corrupt, progress };
}

/** The event goes in as the very text that was signed. With no GPS, the location is empty. */
function formatEvent(event: SignedEvent): string {
  const { canonical, digitalSignature, shortSignature, verificationUrl } = event;
  const rest = { digitalSignature, shortSignature, verificationUrl, fdmLocalisation: {} };
  return `{"enrichedEventData":${canonical},${JSON.stringify(rest).slice("{".length)}`;
}
