/** Makes the keys and files of a personalised card. */

import { sha1 } from "@noble/hashes/legacy.js";
import { toBigInt } from "../../firmware/codec/bytes.ts";
import {
  createAuthority,
  issueCertificate,
  type Occasion,
} from "../../firmware/crypto/certificate.ts";
import { certifies, type PrivateKey } from "../../firmware/crypto/pem.ts";
import { generateRsaKey, modulusOf, type RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { ValuesOf } from "../../firmware/fields.ts";
import { CERTIFICATE_FILES, encodeDirectories, type Owner } from "./directories.ts";
import type { PERSONAL_FIELDS } from "./fields.ts";
import { KEY_BITS, MAX_FILE_BYTES, MAX_KEY_ID_BYTES, type Role, ROLES } from "./protocol.ts";

const SERIAL_BYTES = 8;
const AUTHORITY_NAME = { O: "Solderless", CN: "Solderless PKI Test CA" };
const USAGES = {
  authentication: ["digitalSignature"],
  signing: ["digitalSignature", "nonRepudiation"],
  decryption: ["keyEncipherment", "dataEncipherment"],
} as const;

type Personal = ValuesOf<typeof PERSONAL_FIELDS>;

export interface CardContents {
  readonly keys: readonly { role: Role; id: Uint8Array; key: RsaPrivateKey }[];
  /** By FID, in the order to write them. */
  readonly files: ReadonlyMap<number, Uint8Array>;
}

export function issueContents(values: Personal, occasion: Occasion): CardContents {
  checkCertificates(values);
  const authority = createAuthority(AUTHORITY_NAME, occasion);
  const root = values["ca-certificate"] ?? Uint8Array.fromBase64(authority.certificate);
  const keys = ROLES.map((role) => {
    const key = checkKey(role, values[`${role}-key`] ?? generateRsaKey(occasion.random, KEY_BITS));
    const request = { subject: { OU: role, CN: values.holder }, key, usages: USAGES[role] };
    const certificate = values[`${role}-certificate`] ??
      issueCertificate(authority, request, occasion);
    return { role, id: identify(certificate), key, certificate };
  });
  const ids = Object.fromEntries([
    ["ca", identify(root)],
    ...keys.map(({ role, id }) => [role, id]),
  ]);
  const files = new Map<number, Uint8Array>([
    [CERTIFICATE_FILES.ca, root],
    ...keys.map(({ role, certificate }) => [CERTIFICATE_FILES[role], certificate] as const),
    ...encodeDirectories(occasion.random.bytes(SERIAL_BYTES), ids),
  ]);
  return { keys, files };
}

function identify(certificate: Uint8Array): Uint8Array {
  return sha1(certificate).slice(0, MAX_KEY_ID_BYTES);
}

function checkKey(role: Role, key: PrivateKey): RsaPrivateKey {
  if (key.kty === "RSA" && toBigInt(modulusOf(key)).toString(2).length === KEY_BITS) return key;
  throw new UsageError(`${role}-key must be an RSA key of ${KEY_BITS} bits`);
}

function checkCertificates(values: Personal): void {
  for (const owner of Object.keys(CERTIFICATE_FILES) as Owner[]) {
    const certificate = values[`${owner}-certificate`];
    if (certificate === undefined) continue;
    if (certificate.length > MAX_FILE_BYTES) {
      throw new UsageError(`${owner}-certificate is over a file's ${MAX_FILE_BYTES} bytes`);
    }
    if (owner !== "ca" && !certifies(certificate, values[`${owner}-key`])) {
      throw new UsageError(`${owner}-certificate needs the ${owner}-key that it certifies`);
    }
  }
}
