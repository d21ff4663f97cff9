import type { FixedBuffer } from "../buffers.ts";
import type { Probe } from "../hardware.ts";
import { Status } from "./status.ts";

/** A status word, with the note that tells the host's author how they earned it. */
export class Refusal {
  constructor(readonly status: number, readonly reason: string) {}
}

/** What a command comes to: the data of its response, or a refusal. */
export type Outcome = Uint8Array | Refusal;

export const NO_DATA = new Uint8Array();

/** Puts the data in `response`, or notes the reason, and gives the status to answer with. */
export function deliver(outcome: Outcome, response: FixedBuffer, probe: Probe): number {
  if (outcome instanceof Refusal) {
    probe.note(outcome.reason);
    return outcome.status;
  }
  response.append(outcome);
  return Status.ok;
}

export function checkLength(data: Uint8Array, length: number, what: string): Refusal | undefined {
  if (data.length === length) return undefined;
  return new Refusal(Status.wrongLength, `the data must be ${what}`);
}
