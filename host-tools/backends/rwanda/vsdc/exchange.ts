/** The Authority's end of the record exchanges in 24.8 of the VSDC's specification. */

import { Refusal } from "../../../../devices/sdc/protocol.ts";
import {
  ENROL,
  PROOF_HEADER,
  proofOf,
  SERIAL_HEADER,
} from "../../../../devices/vsdc/authentication.ts";
import {
  type Envelope,
  formatEnvelope,
  outcomeOf,
  parseEnvelope,
  PASSED,
  rowsIn,
  XML_TYPE,
} from "../../../../devices/vsdc/envelope.ts";
import { isReceive, isSend, RECEIVED } from "../../../../devices/vsdc/exchanges.ts";
import { ErrorCode, wrongFormat } from "../../../../devices/vsdc/protocol.ts";
import { checkRows, type Row } from "../../../../devices/vsdc/rows.ts";
import { equalBytes } from "../../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { Failure } from "../../../../firmware/errors.ts";
import { quote } from "../../../../firmware/suggest.ts";
import type { BackendEvent } from "../../backend.ts";
import { refusalEvent } from "../events.ts";
import { type Account, type Keyring, readKeys } from "../keyring.ts";
import { Filings } from "./filings.ts";
import { Publications } from "./publications.ts";

/** A till's largest message, once the device has escaped it and filled its batch. */
const MAX_CHARACTERS = 12 * 1024 * 1024;

type Answer = Pick<Envelope, "data" | "cursor"> | Refusal;

/** A message as it arrived, and who says they sent it. */
interface Delivery {
  readonly serial: string;
  readonly proof: string;
  readonly body: Uint8Array;
}

export class VsdcExchange {
  readonly filings = new Filings();
  readonly publications = new Publications();

  constructor(
    private readonly keyring: Keyring,
    private readonly report: (event: BackendEvent) => void,
  ) {}

  handle(headers: Headers, body: Uint8Array): Response {
    const [serial, proof] = [SERIAL_HEADER, PROOF_HEADER].map((name) => headers.get(name) ?? "");
    const request = parseEnvelope(body, MAX_CHARACTERS);
    const { tin, command } = request instanceof Malformed ? { tin: "", command: "" } : request;
    const answer = request instanceof Malformed
      ? wrongFormat(request.reason)
      : this.answer({ serial, proof, body }, request);
    // Being unknown is how every enrolment begins.
    if (answer instanceof Refusal && answer.code !== ErrorCode.notActivated) {
      this.report(refusalEvent(`a message from ${quote(serial)}`, answer.reason));
    }
    const parts = answer instanceof Refusal ? outcomeOf(answer) : { ...answer, status: "P" };
    const text = formatEnvelope({ tin, command, ...parts });
    return new Response(text, { headers: { "content-type": XML_TYPE } });
  }

  private answer(delivery: Delivery, request: Envelope): Answer {
    const { serial } = delivery;
    const account = this.keyring.find(serial);
    try {
      if (account === undefined) return this.enrol(delivery, request);
      return checkProof(delivery, account.keys.key) ?? this.serve(serial, account, request);
    } catch (error) {
      if (error instanceof Failure) return wrongFormat(error.message);
      throw error;
    }
  }

  private enrol(delivery: Delivery, { command, data }: Envelope): Answer {
    if (command !== ENROL) {
      return new Refusal(ErrorCode.notActivated, `${quote(delivery.serial)} is not enrolled`);
    }
    const keys = readKeys(understood(rowsIn(data))[0] ?? {});
    const refusal = checkProof(delivery, keys.key);
    if (refusal) return refusal;
    this.keyring.enrol(delivery.serial, keys);
    return { data: PASSED };
  }

  private serve(serial: string, { auditor }: Account, request: Envelope): Answer {
    const { tin, command, data, cursor } = request;
    if (command === ENROL) return { data: PASSED };
    if (isReceive(command)) return this.publications.page(command, tin, cursor);
    if (!isSend(command)) {
      return new Refusal(ErrorCode.wrongCommand, `there is no command ${quote(command)}`);
    }
    const rows = understood(checkRows(command, understood(rowsIn(data))));
    const events = command === "SEND_RECEIPT"
      ? this.filings.addReceipts({ serial, tin }, rows, auditor)
      : this.filings.addRecords({ serial, tin }, command, rows);
    if (command === "SEND_ITEM") this.publications.publish("RECV_ITEM", rows.map(listedItem), tin);
    for (const event of events) this.report(event);
    return { data: PASSED };
  }
}

export function understood<Value>(value: Value | Malformed): Value {
  if (value instanceof Malformed) throw new Failure(value.reason);
  return value;
}

function checkProof({ serial, proof, body }: Delivery, key: Uint8Array): Refusal | undefined {
  if (equalBytes(encodeUtf8(proofOf(key, body)), encodeUtf8(proof.toLowerCase()))) return undefined;
  const reason = `the proof does not match the key that is held for ${quote(serial)}`;
  return new Refusal(ErrorCode.authentication, reason);
}

/** An item goes back to its owner's devices without its prices and stock. */
function listedItem(row: Row): Row {
  return Object.fromEntries(Object.entries(row).filter(([tag]) => tag in RECEIVED.RECV_ITEM.tags));
}
