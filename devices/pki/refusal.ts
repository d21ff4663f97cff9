import type { Probe } from "../../firmware/hardware.ts";

/** Tells the host's author why, and gives the status to answer with. */
export function refuse(probe: Probe, status: number, reason: string): number {
  probe.note(reason);
  return status;
}
