/** Making and using key pairs: SP 800-73-4 Part 2, 3.2.4 and 3.3.2. */

import { Status } from "../../firmware/card/status.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";
import { pointOf } from "../../firmware/crypto/elliptic.ts";
import type { PrivateKey, PublicKey } from "../../firmware/crypto/pem.ts";
import { exponentOf, modulusOf, rsaPrivate } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { Storage } from "../../firmware/storage.ts";
import { generateKey, KEY_TYPES, sharedSecret, signDigest, typeOf } from "./algorithms.ts";
import type { Cardholder } from "./cardholder.ts";
import { keyCell } from "./memory.ts";
import { CERTIFICATE_TAGS } from "./objects.ts";
import { Dynamic, nameOf, Slot } from "./protocol.ts";
import { parseWrapped, type Request, type Template } from "./request.ts";

export const PublicKeyTag = {
  template: 0x7f49,
  modulus: 0x81,
  exponent: 0x82,
  point: 0x86,
} as const;
const CONTROL_REFERENCE = 0xac;
const MECHANISM = 0x80;
/** Yubico's tags for a key's own PIN policy and touch policy. */
const POLICIES = [0xaa, 0xab];
const MAX_DIGEST_BYTES = 64;

export function generateKeyPair(request: Request, { storage, random }: Hardware): number {
  if (request.p1 !== 0) return request.refuse(Status.incorrectParameters, "P1 must be 00");
  if (!CERTIFICATE_TAGS.has(request.p2)) return refuseSlot(request);
  const template = parseWrapped(request.data, CONTROL_REFERENCE);
  const mechanism = template?.get(MECHANISM);
  const type = mechanism?.length === 1 ? nameOf(KEY_TYPES, mechanism[0]) : undefined;
  if (template === undefined || type === undefined) {
    return request.refuse(Status.wrongData, "send AC holding 80 with mechanism 06, 07, 11 or 14");
  }
  if (asksForPolicy(template)) return refusePolicy(request);
  const key = generateKey(random, type);
  keyCell(request.p2).write(storage, key);
  return request.answer(encodeTlv(PublicKeyTag.template, ...publicParts(key)));
}

/** GENERAL AUTHENTICATE with the private key in slot P2. */
export function useKey(
  request: Request,
  template: Template,
  storage: Storage,
  cardholder: Cardholder,
): number {
  if (!CERTIFICATE_TAGS.has(request.p2)) return refuseSlot(request);
  const subject = `key ${formatHexNumber(request.p2)}`;
  const access = checkAccess(request, subject, cardholder);
  if (access !== Status.ok) return access;
  const key = keyCell(request.p2).read(storage);
  if (key === undefined) {
    return request.refuse(Status.incorrectParameters, `there is no ${subject}`);
  }
  const type = typeOf(key)!;
  if (request.p1 !== KEY_TYPES[type].id) {
    const reason = `${subject} is ${type}, so P1 must be ${formatHexNumber(KEY_TYPES[type].id)}`;
    return request.refuse(Status.incorrectParameters, reason);
  }
  const result = compute(key, template);
  if (result !== undefined) return request.answerDynamic(Dynamic.response, result);
  const input = key.kty === "RSA"
    ? "81 with a block as long as the modulus, and below it"
    : "81 with a digest or 85 with an uncompressed point of its curve";
  return request.refuse(Status.wrongData, `${subject} takes an empty 82, and ${input}`);
}

export function asksForPolicy(template: Template): boolean {
  return POLICIES.some((tag) => template.get(tag)?.some((byte) => byte !== 0));
}

export function refusePolicy(request: Request): number {
  return request.refuse(Status.wrongData, "PIN and touch policies are not supported");
}

export function refuseSlot(request: Request): number {
  const reason = `${formatHexNumber(request.p2)} is not one of slots 9A, 9C, 9D, 9E and 82 to 95`;
  return request.refuse(Status.incorrectParameters, reason);
}

function checkAccess(request: Request, subject: string, cardholder: Cardholder): number {
  const refusal = Status.securityStatusNotSatisfied;
  if (request.p2 === Slot.cardAuthentication) return Status.ok;
  if (!request.hasContact) return request.refuseContactless(refusal, subject);
  if (request.p2 === Slot.signature && cardholder.state !== "just-verified") {
    return request.refuse(refusal, `${subject} needs VERIFY immediately before each use`);
  }
  if (cardholder.satisfies("pin-or-finger")) return Status.ok;
  return request.refuse(refusal, `${subject} needs the PIN`);
}

function compute(key: PrivateKey, template: Template): Uint8Array | undefined {
  if (template.size !== 2 || template.get(Dynamic.response)?.length !== 0) return undefined;
  const challenge = template.get(Dynamic.challenge);
  if (key.kty === "RSA") return challenge && rsaPrivate(key, challenge);
  const point = template.get(Dynamic.exponentiation);
  if (point !== undefined) return sharedSecret(key, point);
  if (!challenge?.length || challenge.length > MAX_DIGEST_BYTES) return undefined;
  return signDigest(key, challenge);
}

function publicParts(key: PublicKey): Uint8Array[] {
  if (key.kty === "EC") return [encodeTlv(PublicKeyTag.point, pointOf(key))];
  return [
    encodeTlv(PublicKeyTag.modulus, modulusOf(key)),
    encodeTlv(PublicKeyTag.exponent, exponentOf(key)),
  ];
}
