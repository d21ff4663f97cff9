/** The arguments that operations share, and the steps from a port to a card that is ready. */

import { X509Certificate } from "node:crypto";
import { CERTIFICATE } from "../../../firmware/crypto/pem.ts";
import { BOOLEAN, hexBytes, oneOf, type ValuesOf } from "../../../firmware/fields.ts";
import { systemRandom } from "../../runtime/entropy.ts";
import type { Port } from "../driver.ts";
import { CIPHERS, ManagementKey } from "./administrator.ts";
import { PivClient } from "./client.ts";
import { establishChannel } from "./key-establishment.ts";
import { namesOf, PAIRING_CODE, PIN, Reference } from "./names.ts";

export const CIPHER = oneOf(...namesOf(CIPHERS));
export const MANAGEMENT_KEY = hexBytes(16, 32);

export const CHANNEL = {
  "secure": { summary: "use secure messaging", format: BOOLEAN, default: "false" },
  "pairing-code": {
    summary: "use secure messaging, and open the virtual contact interface",
    format: PAIRING_CODE,
    optional: true,
    secret: true,
  },
  "authority": {
    summary: "use secure messaging, only with a card from this CA",
    format: CERTIFICATE,
    optional: true,
  },
} as const;

/** The PIN has no default, because a wrong guess costs a real card one of its tries. */
export const CARDHOLDER = {
  "pin": { summary: "the PIN, where one is needed", format: PIN, optional: true, secret: true },
  "global": { summary: "the PIN is the global PIN", format: BOOLEAN, default: "false" },
} as const;

export const ADMINISTRATOR = {
  "management-key": {
    summary: "key 9B",
    format: MANAGEMENT_KEY,
    default: "0102030405060708".repeat(3),
    secret: true,
  },
  "management-algorithm": { summary: "the cipher of key 9B", format: CIPHER, default: "3des" },
  "authentication": {
    summary: "whether the card has to prove that it knows key 9B too",
    format: oneOf("mutual", "external"),
    default: "mutual",
  },
} as const;

export async function connect(port: Port, values: ValuesOf<typeof CHANNEL>): Promise<PivClient> {
  const { secure, authority, "pairing-code": pairingCode } = values;
  const piv = await PivClient.select(port);
  if (secure || authority || pairingCode) {
    const trusted = authority && new X509Certificate(authority);
    piv.channel = await establishChannel(piv, systemRandom(), trusted);
  }
  if (pairingCode) await piv.verify(Reference.pairingCode, pairingCode);
  return piv;
}

export async function logIn(piv: PivClient, values: ValuesOf<typeof CARDHOLDER>): Promise<void> {
  if (values.pin !== undefined) await piv.verify(pinReference(values.global), values.pin);
}

export function pinReference(global: boolean): number {
  return global ? Reference.global : Reference.application;
}

/** The standard gives the commands of administration no class for secure messaging. */
export async function administer(
  port: Port,
  values: ValuesOf<typeof ADMINISTRATOR>,
): Promise<PivClient> {
  const key = new ManagementKey(values["management-algorithm"], values["management-key"]);
  const piv = await PivClient.select(port);
  await key[values.authentication](piv, systemRandom());
  return piv;
}
