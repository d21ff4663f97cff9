import { isIP } from "node:net";
import { hostname, networkInterfaces } from "node:os";
import * as x509 from "@peculiar/asn1-x509";
import { createAuthority, extension, issueCertificate } from "../../firmware/crypto/certificate.ts";
import { generateEcKey } from "../../firmware/crypto/elliptic.ts";
import { formatPem, type PrivateKey, privateKeyPem } from "../../firmware/crypto/pem.ts";
import { createRandom } from "../runtime/entropy.ts";
import { LOOPBACK } from "./network.ts";
import type { Identity, Role } from "./tls-folder.ts";

const EVERY_INTERFACE = ["0.0.0.0", "::"];

/** A new authority, with a server on `host` and a client that it vouches for. */
export function createIdentities(host: string): Record<Role, Identity> {
  const occasion = { now: Date.now(), random: createRandom("factory", undefined) };
  const authority = createAuthority({ CN: "Solderless test authority" }, occasion);

  function issue(name: string, purpose: string, ...others: x509.Extension[]): Identity {
    const key = generateEcKey(occasion.random, "P-256");
    const extensions = [
      extension(x509.id_ce_basicConstraints, new x509.BasicConstraints({ cA: false }), true),
      extension(x509.id_ce_extKeyUsage, new x509.ExtendedKeyUsage([purpose])),
      ...others,
    ];
    const request = {
      subject: { CN: name },
      key,
      usages: ["digitalSignature"] as const,
      extensions,
    };
    return inPem(issueCertificate(authority, request, occasion), key);
  }

  return {
    authority: inPem(Uint8Array.fromBase64(authority.certificate), authority.key),
    server: issue("localhost", x509.id_kp_serverAuth, alternativeNames(host)),
    client: issue("Solderless test client", x509.id_kp_clientAuth),
  };
}

function alternativeNames(host: string): x509.Extension {
  const others = EVERY_INTERFACE.includes(host) ? namesOfThisMachine() : [];
  const names = [...new Set(["localhost", LOOPBACK, "::1", host, ...others])]
    .map((name) => new x509.GeneralName(isIP(name) ? { iPAddress: name } : { dNSName: name }));
  return extension(x509.id_ce_subjectAltName, new x509.SubjectAlternativeName(names));
}

function namesOfThisMachine(): string[] {
  const interfaces = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  return [hostname(), ...interfaces.map(({ address }) => address)];
}

function inPem(certificate: Uint8Array, key: PrivateKey): Identity {
  return { certificate: formatPem("CERTIFICATE", certificate), key: privateKeyPem(key) };
}
