/** A folder of PEM files that both ends of a TLS connection share: ours, or the user's own. */

import { createPrivateKey, X509Certificate } from "node:crypto";
import { join } from "node:path";
import type { ClientTls } from "../../bus/net/http.ts";
import { tidyPem } from "../../firmware/crypto/pem.ts";
import { UsageError } from "../../firmware/errors.ts";
import { attempt } from "./errors.ts";
import { readText, statIfPresent } from "./files.ts";
import type { ServerTls } from "./https-server.ts";
import { OWNER_ONLY } from "./output-file.ts";

/** Each has `ROLE.pem` and `ROLE-key.pem`. The authority's key is only for issuing more. */
const ROLES = ["authority", "server", "client"] as const;
export type Role = typeof ROLES[number];

/** Both in PEM. */
export interface Identity {
  readonly certificate: string;
  readonly key: string;
}

/** For a server on `host`. A folder that is absent, or has none of the files, is filled first. */
export async function serverTls(folder: string, host: string, mutual = false): Promise<ServerTls> {
  await fillTlsFolder(folder, host);
  const identity = readIdentity(folder, "server");
  if (!mutual) return identity;
  return {
    ...identity,
    clientAuthority: readCertificate(folder, "authority"),
    clientRequired: true,
  };
}

/** For a client. It makes nothing, since no server would know a new authority. */
export function clientTls(folder: string, mutual = false): ClientTls {
  return {
    trust: readCertificate(folder, "authority"),
    ...mutual && readIdentity(folder, "client"),
  };
}

/** Leaves alone a folder that has any of the files. */
export async function fillTlsFolder(folder: string, host: string): Promise<void> {
  const action = `keep certificates in ${folder}`;
  attempt(action, () => Deno.mkdirSync(folder, { recursive: true }));
  // Several servers may start on one folder at once, and must end up with one authority.
  using directory = attempt(action, () => Deno.openSync(folder));
  await directory.lock(true);
  const paths = ROLES.flatMap((role) => [certificatePath(folder, role), keyPath(folder, role)]);
  if (paths.some(statIfPresent)) return;
  const { createIdentities } = await import("./tls-identities.ts");
  const identities = createIdentities(host);
  attempt(action, () => ROLES.forEach((role) => writeIdentity(folder, role, identities[role])));
}

function readIdentity(folder: string, role: Role): Identity {
  const certificate = readCertificate(folder, role);
  const path = keyPath(folder, role);
  const key = tidyPem(readText(path));
  const parsed = parsePem(path, "an unencrypted private key", () => createPrivateKey(key));
  if (new X509Certificate(certificate).checkPrivateKey(parsed)) return { certificate, key };
  throw new UsageError(`${path} is not the key of ${certificatePath(folder, role)}`);
}

/** The whole file, which may be a chain. */
export function readCertificate(folder: string, role: Role): string {
  const path = certificatePath(folder, role);
  const text = tidyPem(readText(path));
  parsePem(path, "a certificate", () => new X509Certificate(text));
  return text;
}

function writeIdentity(folder: string, role: Role, { certificate, key }: Identity): void {
  Deno.writeTextFileSync(keyPath(folder, role), key, { createNew: true, mode: OWNER_ONLY });
  Deno.writeTextFileSync(certificatePath(folder, role), certificate, { createNew: true });
}

function parsePem<Value>(path: string, expected: string, parse: () => Value): Value {
  try {
    return parse();
  } catch {
    throw new UsageError(`${path} is not ${expected} in PEM`);
  }
}

function certificatePath(folder: string, role: Role): string {
  return join(folder, `${role}.pem`);
}

function keyPath(folder: string, role: Role): string {
  return join(folder, `${role}-key.pem`);
}
