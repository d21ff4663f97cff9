/** A test certification authority. Its signatures are deterministic, so a seed repeats them. */

import { p256 } from "@noble/curves/nist.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { AsnConvert, OctetString } from "@peculiar/asn1-schema";
import * as x509 from "@peculiar/asn1-x509";
import { DAY } from "../codec/calendar.ts";
import type { Random } from "../random.ts";
import { generateEcKey, secretOf } from "./elliptic.ts";
import { type EcPrivateKey, type PublicKey, publicKeyInfo } from "./pem.ts";

const ECDSA_WITH_SHA256 = "1.2.840.10045.4.3.2";
const SERIAL_BYTES = 16;
/** Valid from a day back, since the machine that checks may run behind the device's clock. */
const BACKDATING = DAY;
const LIFETIME = 20 * 365 * DAY;

export const ATTRIBUTES = {
  C: "2.5.4.6",
  ST: "2.5.4.8",
  L: "2.5.4.7",
  street: "2.5.4.9",
  O: "2.5.4.10",
  OU: "2.5.4.11",
  SN: "2.5.4.4",
  GN: "2.5.4.42",
  serialNumber: "2.5.4.5",
  CN: "2.5.4.3",
} as const;

/** Its attributes are written in the order given. */
export type DistinguishedName = Readonly<Partial<Record<keyof typeof ATTRIBUTES, string>>>;

/** Plain JSON, so a `Cell` can store it. */
export interface Authority {
  readonly name: DistinguishedName;
  readonly key: EcPrivateKey;
  /** Self-signed DER, in base64. */
  readonly certificate: string;
}

export interface CertificateRequest {
  readonly subject: DistinguishedName;
  readonly key: PublicKey;
  readonly usages: readonly (keyof typeof x509.KeyUsageFlags)[];
  /** Any others, made with `extension`. */
  readonly extensions?: readonly x509.Extension[];
}

/** The moment of issue, and where the serial number comes from. A `Factory` is one. */
export interface Occasion {
  readonly now: number;
  readonly random: Random;
}

export function createAuthority(name: DistinguishedName, occasion: Occasion): Authority {
  const key = generateEcKey(occasion.random, "P-256");
  const constraints = new x509.BasicConstraints({ cA: true });
  const certificate = issueCertificate({ name, key }, {
    subject: name,
    key,
    usages: ["keyCertSign", "cRLSign"],
    extensions: [extension(x509.id_ce_basicConstraints, constraints, true)],
  }, occasion);
  return { name, key, certificate: certificate.toBase64() };
}

/** Gives the certificate's DER. */
export function issueCertificate(
  issuer: Omit<Authority, "certificate">,
  request: CertificateRequest,
  { now, random }: Occasion,
): Uint8Array {
  const signatureAlgorithm = new x509.AlgorithmIdentifier({ algorithm: ECDSA_WITH_SHA256 });
  const tbsCertificate = new x509.TBSCertificate({
    version: x509.Version.v3,
    // The fixed first byte keeps the number positive and its encoding minimal.
    serialNumber: Uint8Array.of(1, ...random.bytes(SERIAL_BYTES - 1)).buffer,
    signature: signatureAlgorithm,
    issuer: encodeName(issuer.name),
    validity: new x509.Validity({
      notBefore: wholeSeconds(now - BACKDATING),
      notAfter: wholeSeconds(now + LIFETIME),
    }),
    subject: encodeName(request.subject),
    subjectPublicKeyInfo: AsnConvert.parse(publicKeyInfo(request.key), x509.SubjectPublicKeyInfo),
    extensions: new x509.Extensions(extensionsOf(request, issuer.key)),
  });
  const signature = p256.sign(serialize(tbsCertificate), secretOf(issuer.key), { format: "der" });
  const signatureValue = signature.slice().buffer;
  return serialize(new x509.Certificate({ tbsCertificate, signatureAlgorithm, signatureValue }));
}

/** `value` is an object of `@peculiar/asn1-x509`, or the bytes to carry as they are. */
export function extension(id: string, value: object, critical = false): x509.Extension {
  const bytes = value instanceof Uint8Array ? value : serialize(value);
  return new x509.Extension({ extnID: id, critical, extnValue: new OctetString(bytes) });
}

function extensionsOf(request: CertificateRequest, issuerKey: PublicKey): x509.Extension[] {
  const flags = request.usages.reduce((sum, usage) => sum | x509.KeyUsageFlags[usage], 0);
  const ours = new x509.SubjectKeyIdentifier(sha1(publicKeyInfo(request.key)));
  const keyIdentifier = new x509.KeyIdentifier(sha1(publicKeyInfo(issuerKey)));
  const theirs = new x509.AuthorityKeyIdentifier({ keyIdentifier });
  return [
    extension(x509.id_ce_keyUsage, new x509.KeyUsage(flags), true),
    extension(x509.id_ce_subjectKeyIdentifier, ours),
    extension(x509.id_ce_authorityKeyIdentifier, theirs),
    ...request.extensions ?? [],
  ];
}

function encodeName(name: DistinguishedName): x509.Name {
  return new x509.Name(
    Object.entries(name).map(([attribute, text]) => {
      const printable = attribute === "C" || attribute === "serialNumber";
      const value = new x509.AttributeValue(
        printable ? { printableString: text } : { utf8String: text },
      );
      const type = ATTRIBUTES[attribute as keyof typeof ATTRIBUTES];
      return new x509.RelativeDistinguishedName([new x509.AttributeTypeAndValue({ type, value })]);
    }),
  );
}

function wholeSeconds(time: number): Date {
  return new Date(time - time % 1000);
}

function serialize(value: object): Uint8Array {
  return new Uint8Array(AsnConvert.serialize(value));
}
