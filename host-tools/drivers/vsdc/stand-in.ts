import type { HttpRequest } from "../../../bus/net/http.ts";
import { Refusal } from "../../../devices/sdc/protocol.ts";
import { ENROL } from "../../../devices/vsdc/authentication.ts";
import {
  type Envelope,
  formatEnvelope,
  outcomeOf,
  parseEnvelope,
  PASSED,
} from "../../../devices/vsdc/envelope.ts";
import { isReceive } from "../../../devices/vsdc/exchanges.ts";
import { ErrorCode } from "../../../devices/vsdc/protocol.ts";
import type { StandInServer } from "../exercise.ts";
import { sampleRow } from "./samples.ts";

/** The first since power-on. */
const FIRST_REQUEST = 1;

/** An authority that forgets a device whenever that restarts, and has one row in each table. */
export const AUTHORITY: StandInServer = {
  settings: { rurl: "http://authority.invalid/" },
  answer,
};

function answer({ id, body }: HttpRequest): string {
  const { tin, command, cursor } = parseEnvelope(body, Infinity) as Envelope;
  if (id === FIRST_REQUEST && command !== ENROL) {
    const unknown = new Refusal(ErrorCode.notActivated, "the device is not enrolled");
    return formatEnvelope({ tin, command, ...outcomeOf(unknown) });
  }
  if (!isReceive(command)) return formatEnvelope({ tin, command, ...outcomeOf(PASSED) });
  const rows = cursor === undefined ? [sampleRow(command)] : [];
  return formatEnvelope({ tin, command, ...outcomeOf(rows), cursor: "1" });
}
