/** The secure element's part in an audit. */

import { EXTENDED_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { Status } from "../../../firmware/card/status.ts";
import { Cell } from "../../../firmware/cell.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Storage, StorageReader } from "../../../firmware/storage.ts";
import { AMOUNT_STATUS, type AmountStatus, tryDecode } from "../../taxcore-se/encoding.ts";
import {
  CLASS,
  describeElementStatus,
  Instruction,
  KEY_BYTES,
  PLAIN,
} from "../../taxcore-se/protocol.ts";
import { DIRECTIVE_BYTES } from "../../taxcore-se/stand-ins.ts";
import type { Card } from "../card.ts";
import { readLedger, releasePackages } from "./packages.ts";
import { parseBase64 } from "./protocol.ts";

/** The audit that the card awaits a proof of. It covers the packages before `end`. */
const OPEN_AUDIT = new Cell<{ uid: string; payload: string; end: number }>("open audit");

export function auditIsOpen(storage: StorageReader): boolean {
  return OPEN_AUDIT.read(storage) !== undefined;
}

export function readAmounts(card: Card): AmountStatus | Malformed {
  const answer = ask(card, Instruction.amountStatus);
  if (answer instanceof Malformed) return answer;
  return tryDecode(AMOUNT_STATUS, answer) ?? new Malformed("the card's amounts cannot be read");
}

/**
 * Gives the audit-proof request as JSON. Start Audit voids any proof that is on its way, so the
 * last request is repeated while it still covers every invoice.
 */
export function startAudit(storage: Storage, card: Card): string | Malformed {
  const amounts = readAmounts(card);
  if (amounts instanceof Malformed) return amounts;
  const [{ uid }, end] = [card.identity!, readLedger(storage).next];
  let audit = OPEN_AUDIT.read(storage);
  if (audit?.uid !== uid || audit.end !== end) {
    const payload = ask(card, Instruction.startAudit);
    if (payload instanceof Malformed) return payload;
    audit = { uid, payload: payload.toBase64(), end };
    OPEN_AUDIT.write(storage, audit);
  }
  // The amounts can be more than a JavaScript number holds.
  return `{"auditRequestPayload":"${audit.payload}","sum":${amounts.sum},"limit":${amounts.limit}}`;
}

/** Only a proof that the card accepts lets go of any package. */
export function endAudit(storage: Storage, card: Card, proof: string): Malformed | void {
  const fault = pass(card, Instruction.endAudit, proof, KEY_BYTES);
  const audit = OPEN_AUDIT.read(storage);
  if (fault || audit === undefined) return fault;
  releasePackages(storage, audit.uid, audit.end);
  OPEN_AUDIT.remove(storage);
}

export function forwardDirective(card: Card, directive: string): Malformed | void {
  return pass(card, Instruction.forwardDirective, directive, DIRECTIVE_BYTES);
}

function pass(card: Card, ins: Instruction, payload: string, length: number): Malformed | void {
  const data = parseBase64(payload.replaceAll('"', ""));
  if (data?.length !== length) return new Malformed(`payload must be ${length} bytes in base64`);
  const answer = ask(card, ins, data);
  return answer instanceof Malformed ? answer : undefined;
}

function ask(card: Card, ins: Instruction, data?: Uint8Array): Uint8Array | Malformed {
  const expectedLength = data ? undefined : EXTENDED_MAXIMUM;
  const response = card.transmit({ cla: CLASS, ins, ...PLAIN, data, expectedLength });
  if (response === undefined) return new Malformed("there is no smart card");
  if (response.status === Status.ok) return response.data;
  return new Malformed(`the smart card answered ${describeElementStatus(response.status)}`);
}
