/** One request to the cloud, and what the module makes of the answer. */

import { X509Certificate } from "node:crypto";
import { type ClientTls, type HttpResponse, UNREACHABLE } from "../../../bus/net/http.ts";
import { Cell } from "../../../firmware/cell.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { readShaped, type Shape } from "../../../firmware/codec/shape.ts";
import { generateEcKey } from "../../../firmware/crypto/elliptic.ts";
import { signJwt } from "../../../firmware/crypto/jwt.ts";
import { type EcPrivateKey, privateKeyPem, publicHalf } from "../../../firmware/crypto/pem.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import type { Storage } from "../../../firmware/storage.ts";
import { IDENTITY } from "../identity.ts";
import { changeParameters, readParameters, setWarning } from "../parameters.ts";
import { type InitAnswer, type PolicyAnswer, REFUSAL } from "./protocol.ts";

const OK = 200;
const MAX_REASON_CHARACTERS = 200;

/** TLS is done outside the module, so it gets a key of its own and never the one that signs. */
const TLS_KEY = new Cell<EcPrivateKey>("tls key");

/** 5.2: asks for a certificate, in the name of the key that signs events. */
export function initToken({ storage, random, clock }: Hardware): string {
  const { fdmId, key } = IDENTITY.require(storage);
  if (!TLS_KEY.read(storage)) TLS_KEY.write(storage, generateEcKey(random, "P-256"));
  const cnf = { jwk: publicHalf(TLS_KEY.require(storage)) };
  return signJwt({ sub: "init", iat: Math.floor(clock.now / SECOND), fdmId, cnf }, key);
}

export function clientIdentity(storage: Storage): ClientTls {
  const { certificate } = readParameters(storage);
  return { certificate: certificate?.pem, key: privateKeyPem(TLS_KEY.require(storage)) };
}

export function readAnswer<Answer>(shape: Shape, response: HttpResponse): Answer | Malformed {
  const { status, reason, body } = response;
  if (status === UNREACHABLE) return new Malformed(`no answer: ${reason}`);
  if (status === OK) return readShaped<Answer>(shape, body, "answer");
  const refusal = readShaped<{ error: string }>(REFUSAL, body, "refusal");
  if (refusal instanceof Malformed) return new Malformed(`status ${status}`);
  return new Malformed(`status ${status}: ${refusal.error.slice(0, MAX_REASON_CHARACTERS)}`);
}

export function adoptCertificate(storage: Storage, { certificate: pem }: InitAnswer): void {
  const expires = Date.parse(new X509Certificate(pem).validTo);
  changeParameters(storage, { initialized: true, certificate: { pem, expires } });
  setWarning(storage, "UPDATE_CLIENT_CERT_FAILED", false);
}

/** Member by member, so that the cloud can clear the optional ones and set nothing else. */
export function adoptPolicy(storage: Storage, { revision, policy }: PolicyAnswer): void {
  const { locked, vatRates, posIdList, maxBuffer, vatNo, estNo, nopInterval } = policy;
  const changes = { revision, locked, vatRates, posIdList, maxBuffer, vatNo, estNo, nopInterval };
  changeParameters(storage, changes);
}
