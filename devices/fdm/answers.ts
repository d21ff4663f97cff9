/**
 * The answer to each signed event, kept for a till that sends the event again (2.2.3). Each is
 * stored under its event's key fields, so finding one takes a single read and no RAM.
 */

import { createHash } from "node:crypto";
import { Cell } from "../../firmware/cell.ts";
import type { SignedEvent } from "./buffer.ts";
import { canonicalJson } from "./canonical-json.ts";
import type { WarningCode } from "./codes.ts";
import type { Stamp, TillEvent } from "./event.ts";

/** The part of a `SignResult` that is no echo of the request. */
export interface Answer extends Stamp, Omit<SignedEvent, "canonical"> {
  readonly warnings: readonly WarningCode[];
  readonly footer: readonly string[];
}

export interface KeptAnswer {
  readonly fingerprint: string;
  readonly answer: Answer;
}

export function answerCell({ eventLabel, data }: TillEvent): Cell<KeptAnswer> {
  const key = [data.posId, data.posDateTime, data.terminalId, eventLabel, data.posFiscalTicketNo];
  return new Cell(`answer ${JSON.stringify(key)}`);
}

/** The same for the same content, however the till wrote it. */
export function fingerprintOf(event: TillEvent): string {
  return createHash("sha256").update(canonicalJson(event)).digest("base64");
}
