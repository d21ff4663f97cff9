/** The four services. Each request is one transaction, durable before its answer leaves. */

import { X509Certificate } from "node:crypto";
import * as x509 from "@peculiar/asn1-x509";
import {
  type InitAnswer,
  type InitClaims,
  type PolicyAnswer,
  type Receipt,
  type ServiceName,
  SERVICES,
} from "../../../devices/fdm/cloud/protocol.ts";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { numberIn, objectOf, readShaped, textIn } from "../../../firmware/codec/shape.ts";
import {
  type Authority,
  createAuthority,
  extension,
  issueCertificate,
  type Occasion,
} from "../../../firmware/crypto/certificate.ts";
import { pointOf } from "../../../firmware/crypto/elliptic.ts";
import { openJwt, P256_KEY } from "../../../firmware/crypto/jwt.ts";
import { formatPem, publicHalf } from "../../../firmware/crypto/pem.ts";
import { Failure } from "../../../firmware/errors.ts";
import { integer, matching } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import { createRandom } from "../../runtime/entropy.ts";
import type { ServerTls } from "../../system/https-server.ts";
import type { BackendEvent, Service } from "../backend.ts";
import { HttpRefusal, HttpStatus, statusOf } from "../refusal.ts";
import { PACKET, type Packet, takeIn } from "./intake.ts";
import { MODULE_ID, toPolicyAnswer } from "./policy.ts";
import type { Module, Registry } from "./registry.ts";

const INIT_CLAIMS = objectOf({
  sub: textIn(matching(/^init$/, "init")),
  iat: numberIn(integer(0, Number.MAX_SAFE_INTEGER)),
  fdmId: textIn(MODULE_ID),
  cnf: objectOf({ jwk: P256_KEY }),
});

interface Outcome {
  readonly answer: InitAnswer | PolicyAnswer | Receipt;
  readonly events: readonly BackendEvent[];
}

export class CloudServer implements Service {
  readonly tls: ServerTls;
  private readonly authority: Authority;

  constructor(
    private readonly registry: Registry,
    identity: ServerTls,
    private readonly report: (event: BackendEvent) => void,
  ) {
    const create = (): Authority => createAuthority({ CN: "Solderless FDM cloud" }, occasion());
    this.authority = registry.transaction(() => registry.authority(create));
    // The handshake cannot insist on a certificate, since `ws_init` is where a module gets one.
    const clientAuthority = formatPem(
      "CERTIFICATE",
      Uint8Array.fromBase64(this.authority.certificate),
    );
    this.tls = { ...identity, clientAuthority };
  }

  handle(request: Request, body: Uint8Array, client?: Uint8Array): Response {
    const { pathname } = new URL(request.url);
    try {
      const service = SERVICES.find((name) => pathname === `/${name}`);
      if (service === undefined || request.method !== "POST") {
        throw new HttpRefusal(HttpStatus.notFound, `POST to one of /${SERVICES.join(", /")}`);
      }
      const { answer, events } = this.registry.transaction(() =>
        service === "ws_init"
          ? this.initialise(request.headers.get("authorization") ?? "")
          : this.serve(service, this.identify(client), body)
      );
      for (const event of events) this.report(event);
      return Response.json(answer);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const status = statusOf(error);
      const text = `refused ${quote(pathname)}: ${error.message}`;
      this.report({ event: "refused", path: pathname, status, reason: error.message, text });
      return Response.json({ error: error.message }, { status });
    }
  }

  close(): void {
    this.registry[Symbol.dispose]();
  }

  /** With no manufacturer's list to consult, the first key to claim a serial number keeps it. */
  private initialise(authorization: string): Outcome {
    const token = openJwt<InitClaims>(authorization.replace(/^Bearer +/i, ""), INIT_CLAIMS);
    if (token instanceof Malformed) throw new HttpRefusal(HttpStatus.unauthorized, token.reason);
    const { key, claims: { fdmId, cnf } } = token;
    const [known] = this.registry.modules(fdmId);
    if (known === undefined) this.registry.saveModule({ fdmId, key, counters: {} });
    else if (!equalBytes(pointOf(known.key), pointOf(key))) {
      const advice = "give this module another fdm-id, or the cloud another state folder";
      throw new HttpRefusal(
        HttpStatus.forbidden,
        `${fdmId} is registered with another key: ${advice}`,
      );
    }
    const purpose = new x509.ExtendedKeyUsage([x509.id_kp_clientAuth]);
    const certificate = issueCertificate(this.authority, {
      subject: { CN: fdmId },
      key: publicHalf(cnf.jwk),
      usages: ["digitalSignature"],
      extensions: [extension(x509.id_ce_extKeyUsage, purpose)],
    }, occasion());
    const text = `${fdmId} is ${known ? "given a new certificate" : "initialised"}`;
    return {
      answer: { certificate: formatPem("CERTIFICATE", certificate), ...this.policyOf(fdmId) },
      events: [{ event: "initialised", fdmId, first: known === undefined, text }],
    };
  }

  private identify(client: Uint8Array | undefined): Module {
    const fdmId = client && new X509Certificate(client).subject.replace(/^CN=/, "");
    const [module] = fdmId ? this.registry.modules(fdmId) : [];
    if (module !== undefined) return module;
    throw new HttpRefusal(
      HttpStatus.unauthorized,
      "this service needs a client certificate from ws_init",
    );
  }

  private serve(service: ServiceName, module: Module, body: Uint8Array): Outcome {
    const { fdmId } = module;
    const { revision, policy } = this.policyOf(fdmId);
    if (service === "ws_query") {
      const text = `${fdmId} is sent its parameters${policy.locked ? ": locked" : ""}`;
      return {
        answer: { revision, policy },
        events: [{ event: "parameters", fdmId, ...policy, text }],
      };
    }
    const packet = readPacket(service, fdmId, body);
    const events = takeIn(this.registry, module, packet);
    return { answer: { received: packet.events.length, revision }, events };
  }

  private policyOf(fdmId: string): PolicyAnswer {
    return toPolicyAnswer(this.registry.decisions(fdmId));
  }
}

function readPacket(service: ServiceName, fdmId: string, body: Uint8Array): Packet {
  const packet = readShaped<Packet>(PACKET, body, "packet");
  if (packet instanceof Malformed) throw new HttpRefusal(HttpStatus.badRequest, packet.reason);
  if (packet.fdmId !== fdmId) {
    throw new HttpRefusal(HttpStatus.forbidden, `packet.fdmId must be the certificate's, ${fdmId}`);
  }
  if ((packet.events.length === 0) !== (service === "ws_nop")) {
    throw new HttpRefusal(
      HttpStatus.badRequest,
      "a packet with events is for ws_reg, an empty one for ws_nop",
    );
  }
  return packet;
}

function occasion(): Occasion {
  return { now: Date.now(), random: createRandom("factory", undefined) };
}
