/** The factory's keys and certificates. */

import { sha1 } from "@noble/hashes/legacy.js";
import { ExtendedKeyUsage, id_ce_extKeyUsage as EXTENDED_USAGE } from "@peculiar/asn1-x509";
import type { Factory } from "../../bus/device.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";
import {
  type Authority,
  type CertificateRequest,
  extension,
  issueCertificate,
} from "../../firmware/crypto/certificate.ts";
import { generateEcKey, pointOf } from "../../firmware/crypto/elliptic.ts";
import {
  certifies,
  type EcPrivateKey,
  type PublicKey,
  publicKeyInfo,
} from "../../firmware/crypto/pem.ts";
import { UsageError } from "../../firmware/errors.ts";
import { generateKey, signDigest, type Suite, type SuiteName, SUITES } from "./algorithms.ts";
import { PublicKeyTag } from "./keys.ts";
import { keyCell, MESSAGING_KEY } from "./memory.ts";
import { CERTIFICATE_TAGS, Element, ObjectTag, writeObject } from "./objects.ts";
import { ERROR_DETECTION_CODE, Slot } from "./protocol.ts";
import type { Order } from "./settings.ts";

export const ORGANISATION = "Solderless";

const CONTENT_SIGNING = "2.16.840.1.101.3.6.7";
const UNCOMPRESSED = Uint8Array.of(0);
const ISSUER_ID_BYTES = 8;
const Der = { bitString: 0x03, objectIdentifier: 0x06, sequence: 0x30 } as const;
const Verifiable = {
  certificate: 0x7f21,
  profile: 0x5f29,
  issuer: 0x42,
  subject: 0x5f20,
  role: 0x5f4c,
  signature: 0x5f37,
} as const;
const PROFILE = Uint8Array.of(0x80);
const CARD_ROLE = Uint8Array.of(0x00);

/** The slots that settings can fill. One without a `type` is otherwise left empty. */
const FACTORY_SLOTS = [
  { name: "9a", slot: Slot.authentication, type: "rsa2048" },
  { name: "9c", slot: Slot.signature, type: "p256" },
  { name: "9d", slot: Slot.keyManagement, type: "rsa2048" },
  { name: "9e", slot: Slot.cardAuthentication, type: "p256" },
  { name: "82", slot: Slot.firstRetired, type: undefined },
] as const;

export function issueKeys(order: Order, authority: Authority, factory: Factory): void {
  for (const { name, slot, type } of FACTORY_SLOTS) {
    const ownKey = order[`key-${name}`];
    const ownCertificate = order[`certificate-${name}`];
    if (ownCertificate !== undefined && !certifies(ownCertificate, ownKey)) {
      throw new UsageError(`setting certificate-${name} needs its own private key in key-${name}`);
    }
    const key = ownKey ?? (type && generateKey(factory.random, order.algorithm ?? type));
    if (key === undefined) continue;
    const subject = { O: ORGANISATION, OU: `Slot ${name.toUpperCase()}`, CN: order.name };
    const certificate = ownCertificate ??
      issueCertificate(authority, { subject, key, usages: usagesOf(slot, key) }, factory);
    keyCell(slot).write(factory.storage, key);
    writeObject(factory.storage, CERTIFICATE_TAGS.get(slot)!, container(certificate));
  }
}

/** The CA certifies a content signer, which signs the card verifiable certificate of key 04. */
export function issueMessagingKey(
  name: SuiteName,
  guid: Uint8Array,
  authority: Authority,
  factory: Factory,
): void {
  const suite = SUITES[name];
  const signer = generateEcKey(factory.random, suite.curve);
  const signerCertificate = issueCertificate(authority, {
    subject: { O: ORGANISATION, CN: "PIV Test Content Signer" },
    key: signer,
    usages: ["digitalSignature"],
    extensions: [extension(EXTENDED_USAGE, new ExtendedKeyUsage([CONTENT_SIGNING]))],
  }, factory);
  writeObject(factory.storage, ObjectTag.certificateSigner, container(signerCertificate));
  const key = generateEcKey(factory.random, suite.curve);
  const certificate = verifiableCertificate(suite, guid, pointOf(key), signer).toHex();
  MESSAGING_KEY.write(factory.storage, { suite: name, key, certificate });
}

/** SP 800-73-4 Part 2, 4.1.5. The issuer is the start of the signer's subject key identifier. */
function verifiableCertificate(
  suite: Suite,
  guid: Uint8Array,
  point: Uint8Array,
  signer: EcPrivateKey,
): Uint8Array {
  const body = concatenate([
    encodeTlv(Verifiable.profile, PROFILE),
    encodeTlv(Verifiable.issuer, sha1(publicKeyInfo(signer)).subarray(0, ISSUER_ID_BYTES)),
    encodeTlv(Verifiable.subject, guid),
    encodeTlv(
      PublicKeyTag.template,
      encodeTlv(Der.objectIdentifier, suite.curveOid),
      encodeTlv(PublicKeyTag.point, point),
    ),
    encodeTlv(Verifiable.role, CARD_ROLE),
  ]);
  const signature = encodeTlv(
    Der.sequence,
    encodeTlv(Der.sequence, encodeTlv(Der.objectIdentifier, suite.signatureOid)),
    encodeTlv(Der.bitString, Uint8Array.of(0), signDigest(signer, suite.hash(body))),
  );
  return encodeTlv(Verifiable.certificate, body, encodeTlv(Verifiable.signature, signature));
}

function usagesOf(slot: number, key: PublicKey): CertificateRequest["usages"] {
  if (slot === Slot.signature) return ["digitalSignature", "nonRepudiation"];
  if (slot === Slot.authentication || slot === Slot.cardAuthentication) return ["digitalSignature"];
  return [key.kty === "RSA" ? "keyEncipherment" : "keyAgreement"];
}

function container(certificate: Uint8Array): Uint8Array {
  return concatenate([
    encodeTlv(Element.certificate, certificate),
    encodeTlv(Element.certificateInfo, UNCOMPRESSED),
    ERROR_DETECTION_CODE,
  ]);
}
