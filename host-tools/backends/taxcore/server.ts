/** The six endpoints. Each request is one transaction, durable before its answer leaves. */

import { sha256 } from "@noble/hashes/sha2.js";
import { findRoute, HttpProblem, type Route } from "../../../bus/net/api.ts";
import {
  API_PATH,
  type AuditAnswer,
  AuditStatus,
  CERTIFICATE_HEADER,
  parseBase64,
  type Token,
  TOKEN_HEADER,
} from "../../../devices/esdc/authority/protocol.ts";
import { HOUR, SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { decodeTextFile, encodeUtf8 } from "../../../firmware/codec/text.ts";
import type { RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { ServerTls } from "../../system/https-server.ts";
import type { BackendEvent, Service } from "../backend.ts";
import { HttpRefusal, HttpStatus, statusOf } from "../refusal.ts";
import { initialise, recordResult, waitingFor } from "./commands.ts";
import { admit, cardIssuer, enrol } from "./enrolment.ts";
import { Office } from "./office.ts";
import type { Registry } from "./registry.ts";

const TOKEN_LIFETIME = 8 * HOUR;

interface Call {
  readonly office: Office;
  readonly uid: string;
  readonly body: Uint8Array;
  readonly commandId: string;
  readonly forcedStatus: number | undefined;
}

/** `serve` gives the answer's JSON, if it has any. */
type Endpoint = Route & { serve(call: Call): unknown };

const TOKEN_ENDPOINT: Endpoint = { method: "GET", path: `${API_PATH}/token`, serve: issueToken };
const AUDIT_ENDPOINT: Endpoint = {
  method: "POST",
  path: `${API_PATH}/audit`,
  serve: submitPackage,
};

const ENDPOINTS: readonly Endpoint[] = [
  TOKEN_ENDPOINT,
  { method: "GET", path: `${API_PATH}/commands`, serve: initialisationCommands },
  { method: "PUT", path: `${API_PATH}/status`, serve: notifyStatus },
  { method: "PUT", path: `${API_PATH}/commands/:commandId`, serve: notifyProcessed },
  AUDIT_ENDPOINT,
  { method: "POST", path: `${API_PATH}/audit-proof`, serve: requestProof },
];

export class TaxCoreServer implements Service {
  readonly tls: ServerTls;

  constructor(
    private readonly registry: Registry,
    private readonly options: { key: RsaPrivateKey; forcedStatus?: number; identity: ServerTls },
    private readonly report: (event: BackendEvent) => void,
  ) {
    // The handshake cannot insist on a certificate, since only the token request brings one.
    this.tls = { ...options.identity, clientAuthority: cardIssuer().toString() };
  }

  handle(request: Request, body: Uint8Array, client?: Uint8Array): Response {
    const { pathname: url } = new URL(request.url);
    const match = findRoute(ENDPOINTS, { id: 0, method: request.method, url, headers: {}, body });
    if (match instanceof HttpProblem) return this.refuse(url, match);
    const { route, parameters: { commandId } } = match;
    const { key, forcedStatus } = this.options;
    const office = new Office(this.registry, key);
    try {
      const answer = this.registry.transaction(() => {
        const uid = route === TOKEN_ENDPOINT
          ? identifyByCertificate(office, client, request.headers.get(CERTIFICATE_HEADER))
          : identifyByToken(office, request.headers.get(TOKEN_HEADER));
        return route.serve({ office, uid, body, commandId, forcedStatus });
      });
      for (const event of office.events) this.report(event);
      return answer === undefined ? new Response() : Response.json(answer);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const status = statusOf(error);
      const refusal = this.refuse(url, new HttpProblem(status, error.message));
      const unstored = route === AUDIT_ENDPOINT && status === HttpStatus.unavailable;
      return unstored ? Response.json({ status: AuditStatus.notStored }) : refusal;
    }
  }

  close(): void {
    this.registry[Symbol.dispose]();
  }

  private refuse(path: string, { status, reason, headers }: HttpProblem): Response {
    const text = `refused ${quote(path)}: ${reason}`;
    this.report({ event: "refused", path, status, reason, text });
    return Response.json({ message: reason }, { status, headers });
  }
}

function identifyByCertificate(
  office: Office,
  client: Uint8Array | undefined,
  signing: string | null,
): string {
  if (!client) {
    throw new HttpRefusal(HttpStatus.unauthorized, "a token needs a card's client certificate");
  }
  const enrolled = signing && enrol(office, parseBase64(signing) ?? new Uint8Array());
  const card = enrolled instanceof Malformed ? enrolled : admit(office, client);
  if (card instanceof Malformed) throw new HttpRefusal(HttpStatus.forbidden, card.reason);
  return card.uid;
}

function identifyByToken({ registry }: Office, text: string | null): string {
  const token = registry.tokenWith(sha256(encodeUtf8(text ?? "")));
  if (token && token.expires > Date.now()) return token.uid;
  const fault = text === null ? "is missing" : token ? "has expired" : "is unknown";
  throw new HttpRefusal(HttpStatus.unauthorized, `the TaxCoreAuthenticationToken ${fault}`);
}

function issueToken({ office: { registry }, uid }: Call): Token {
  const now = Date.now();
  let token = registry.tokenOf(uid);
  if (token === undefined || token.expires <= now) {
    token = { uid, text: crypto.randomUUID(), expires: now - now % SECOND + TOKEN_LIFETIME };
    registry.saveToken(token, sha256(encodeUtf8(token.text)));
  }
  const expiresAt = new Date(token.expires).toISOString().replace("T", " ").replace(".000", "");
  return { token: token.text, expiresAt };
}

function initialisationCommands({ office: { registry }, uid }: Call): unknown {
  initialise(registry, uid);
  return waitingFor(registry, uid);
}

function notifyStatus({ office, uid, body }: Call): unknown {
  return readFlag(body) ? waitingFor(office.registry, uid) : [];
}

function notifyProcessed({ office, uid, commandId, body }: Call): void {
  const event = recordResult(office.registry, uid, commandId, readFlag(body));
  if (!event) {
    throw new HttpRefusal(HttpStatus.notFound, `${uid} has no command ${quote(commandId)}`);
  }
  office.events.push(event);
}

function submitPackage({ office, uid, body, forcedStatus }: Call): AuditAnswer {
  if (forcedStatus !== undefined) {
    const text = `a package is given status ${forcedStatus} unread`;
    office.events.push({ event: "package", status: forcedStatus, text });
  }
  const status = forcedStatus ?? office.receivePackage(body).status;
  return { status, commands: waitingFor(office.registry, uid) };
}

function requestProof({ office, uid, body }: Call): void {
  const fault = office.receiveAuditRequest(uid, body);
  if (fault) throw new HttpRefusal(HttpStatus.badRequest, fault.reason);
}

/** The specification calls it a string, and shows it bare. */
function readFlag(body: Uint8Array): boolean {
  const [, , word] = /^("?)(true|false)\1$/i.exec(decodeTextFile(body)?.trim() ?? "") ?? [];
  if (word === undefined) {
    throw new HttpRefusal(HttpStatus.badRequest, "the body must be true or false");
  }
  return word.toLowerCase() === "true";
}
