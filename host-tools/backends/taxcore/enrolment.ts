/** Cards are not made here, so the first key to come with a UID keeps it. */

import { X509Certificate } from "node:crypto";
import { AsnConvert } from "@peculiar/asn1-schema";
import * as x509 from "@peculiar/asn1-x509";
import { readCertificate } from "../../../devices/taxcore-se/certificate.ts";
import { testCertificateAuthority } from "../../../devices/taxcore-se/test-authority.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { initialise } from "./commands.ts";
import type { Office } from "./office.ts";
import type { Card } from "./registry.ts";

export const UID_PATTERN = /^[0-9A-Z]{8}$/;

export function cardIssuer(): X509Certificate {
  return new X509Certificate(Uint8Array.fromBase64(testCertificateAuthority().certificate));
}

/** By the certificate of the key that signs its invoices. */
export function enrol({ registry, events }: Office, der: Uint8Array): Card | Malformed {
  const holder = readCertificate(der);
  const certificate = holder && UID_PATTERN.test(holder.uid) && new X509Certificate(der);
  if (!certificate || !certificate.verify(cardIssuer().publicKey)) {
    return new Malformed("the certificate is not that of a card from the test authority");
  }
  if (isForTls(der)) {
    return new Malformed("the certificate is the PKI applet's, not the secure element's");
  }
  const { uid, tin, businessName, key } = holder;
  const known = registry.card(uid);
  if (known) return known.key.n === key.n ? known : anotherKey(uid);
  const card = { uid, tin, businessName, key, proven: 0 };
  registry.saveCard(card);
  initialise(registry, uid);
  events.push({ event: "enrolled", uid, tin, text: `${uid} is enrolled for TIN ${tin}` });
  return card;
}

/** The card behind a client certificate that TLS has checked. */
export function admit({ registry }: Office, client: Uint8Array): Card | Malformed {
  const holder = readCertificate(client);
  if (holder === undefined) return new Malformed("the client certificate is not a card's");
  const { uid, key } = holder;
  const card = registry.card(uid);
  if (card === undefined) return new Malformed(`${uid} is not enrolled: use the enrol operation`);
  if (card.clientKey) return card.clientKey.n === key.n ? card : anotherKey(uid);
  registry.saveCard({ ...card, clientKey: key });
  return card;
}

function isForTls(der: Uint8Array): boolean {
  const { extensions } = AsnConvert.parse(der, x509.Certificate).tbsCertificate;
  const purposes = extensions?.find(({ extnID }) => extnID === x509.id_ce_extKeyUsage);
  return purposes !== undefined &&
    AsnConvert.parse(purposes.extnValue, x509.ExtendedKeyUsage).includes(x509.id_kp_clientAuth);
}

function anotherKey(uid: string): Malformed {
  const advice = "give this card another uid, or the back end another state folder";
  return new Malformed(`${uid} is enrolled with another key: ${advice}`);
}
