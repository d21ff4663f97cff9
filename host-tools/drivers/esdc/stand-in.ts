/** The authority as the fuzzer meets it: it believes all it is told, and remembers nothing. */

import type { HttpRequest } from "../../../bus/net/http.ts";
import {
  AuditStatus,
  CERTIFICATE_HEADER,
  type Command,
  CommandType,
  TOKEN_HEADER,
} from "../../../devices/esdc/authority/protocol.ts";
import {
  SANDBOX_TAX_GROUP,
  TEST_ENVIRONMENT,
  TEST_VERIFICATION_URL,
} from "../../../devices/esdc/configuration.ts";
import { readCertificate } from "../../../devices/taxcore-se/certificate.ts";
import { KEY_BYTES } from "../../../devices/taxcore-se/protocol.ts";
import { DIRECTIVE_BYTES } from "../../../devices/taxcore-se/stand-ins.ts";
import type { StandInServer } from "../exercise.ts";

/** With no memory of the audit request, the last two can only be forgeries. */
const PAYLOADS = [
  [CommandType.taxRates, JSON.stringify([SANDBOX_TAX_GROUP])],
  [CommandType.timeServer, TEST_ENVIRONMENT.ntpServer],
  [CommandType.verificationUrl, TEST_VERIFICATION_URL],
  [CommandType.configuration, JSON.stringify(TEST_ENVIRONMENT)],
  [CommandType.proofOfAudit, new Uint8Array(KEY_BYTES).toBase64()],
  [CommandType.directive, new Uint8Array(DIRECTIVE_BYTES).toBase64()],
] as const;

export const TAXCORE: StandInServer = {
  // The tour's two invoices come close enough to the limit to need an audit.
  settings: { "taxcore-url": "https://taxcore.invalid", "amount-limit": "150" },
  answer: (request) => JSON.stringify(answer(request)),
};

export function commandFile(name: string): string {
  return JSON.stringify(commandsFor(name.split(".")[0], "file"));
}

/** The token is the card's UID. */
function answer({ url, headers }: HttpRequest): object {
  if (url.endsWith("/token")) {
    const { uid } = readCertificate(Uint8Array.fromBase64(headers[CERTIFICATE_HEADER]))!;
    return { token: uid, expiresAt: "2100-01-01 00:00:00Z" };
  }
  if (url.endsWith("/audit")) return { status: AuditStatus.verified, commands: [] };
  return commandsFor(headers[TOKEN_HEADER], "online");
}

function commandsFor(uid: string, channel: string): Command[] {
  return PAYLOADS.map(([type, payload]) => ({
    commandId: `${channel}-${type}`,
    type,
    payload,
    uid,
  }));
}
