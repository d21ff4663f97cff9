/** 4.4.11: what the machine has to tell the SGMF of its own accord. */

import { SECOND } from "../../firmware/codec/calendar.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { fiscalTime, StoredQueue } from "./memory.ts";

export interface Alarm {
  readonly level: string;
  readonly info: string;
  /** In seconds since 1970. */
  readonly time: number;
}

export const ALARMS = new StoredQueue<Alarm>("alarms");

/** One that is waiting already is not repeated, which keeps the queue short in any outage. */
export function raiseAlarm(hardware: Hardware, level: string, info: string): void {
  if (ALARMS.read(hardware.storage).some((alarm) => alarm.info === info)) return;
  ALARMS.add(hardware.storage, [{ level, info, time: Math.floor(fiscalTime(hardware) / SECOND) }]);
}
