/** The data objects of SP 800-73-4 Part 1, Tables 2 and 3, and where they are stored. */

import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { findTlv } from "../../firmware/codec/tlv.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { Slot } from "./protocol.ts";

export const ObjectTag = {
  discovery: 0x7e,
  biometricTemplates: 0x7f61,
  cardAuthenticationCertificate: 0x5fc101,
  chuid: 0x5fc102,
  fingerprints: 0x5fc103,
  authenticationCertificate: 0x5fc105,
  security: 0x5fc106,
  capabilities: 0x5fc107,
  facialImage: 0x5fc108,
  printedInformation: 0x5fc109,
  signatureCertificate: 0x5fc10a,
  keyManagementCertificate: 0x5fc10b,
  keyHistory: 0x5fc10c,
  firstRetiredCertificate: 0x5fc10d,
  irisImages: 0x5fc121,
  certificateSigner: 0x5fc122,
  pairingCode: 0x5fc123,
} as const;

/** Tags inside data objects. */
export const Element = {
  applicationId: 0x4f,
  usagePolicy: 0x5f2f,
  certificate: 0x70,
  certificateInfo: 0x71,
  pairingCode: 0x99,
} as const;

/** The bits of the first byte of the Discovery Object's PIN usage policy. */
export const Policy = {
  pin: 0x40,
  globalPin: 0x20,
  fingerprint: 0x10,
  virtualContact: 0x08,
  withoutPairing: 0x04,
} as const;

export type Condition = "always" | "pin" | "pin-or-finger";

export interface ReadRule {
  readonly condition: Condition;
  /** Whether it may be read without contact, real or virtual. */
  readonly contactless: boolean;
}

const ANYWHERE: ReadRule = { condition: "always", contactless: true };
const CONTACT: ReadRule = { condition: "always", contactless: false };
const PIN: ReadRule = { condition: "pin", contactless: false };
const PIN_OR_FINGER: ReadRule = { condition: "pin-or-finger", contactless: false };

/** Each slot for a key pair, with the tag of its certificate. */
export const CERTIFICATE_TAGS: ReadonlyMap<number, number> = new Map([
  [Slot.authentication, ObjectTag.authenticationCertificate],
  [Slot.signature, ObjectTag.signatureCertificate],
  [Slot.keyManagement, ObjectTag.keyManagementCertificate],
  [Slot.cardAuthentication, ObjectTag.cardAuthenticationCertificate],
  ...Array.from(
    { length: Slot.lastRetired - Slot.firstRetired + 1 },
    (_, index) => [Slot.firstRetired + index, ObjectTag.firstRetiredCertificate + index] as const,
  ),
]);

export const READ_RULES: ReadonlyMap<number, ReadRule> = new Map([
  ...[...CERTIFICATE_TAGS.values()].map((tag) =>
    [tag, tag === ObjectTag.cardAuthenticationCertificate ? ANYWHERE : CONTACT] as const
  ),
  [ObjectTag.discovery, ANYWHERE],
  [ObjectTag.biometricTemplates, ANYWHERE],
  [ObjectTag.chuid, ANYWHERE],
  [ObjectTag.certificateSigner, ANYWHERE],
  [ObjectTag.capabilities, CONTACT],
  [ObjectTag.security, CONTACT],
  [ObjectTag.keyHistory, CONTACT],
  [ObjectTag.fingerprints, PIN],
  [ObjectTag.facialImage, PIN],
  [ObjectTag.irisImages, PIN],
  [ObjectTag.printedInformation, PIN_OR_FINGER],
  [ObjectTag.pairingCode, PIN_OR_FINGER],
]);

export function readObject(storage: StorageReader, tag: number): Uint8Array | undefined {
  return storage.read(storageKey(tag));
}

/** Empty contents delete the object. */
export function writeObject(storage: Storage, tag: number, contents: Uint8Array): void {
  if (contents.length === 0) storage.remove(storageKey(tag));
  else storage.write(storageKey(tag), contents);
}

/** The Discovery Object is what turns the optional features on, so the issuer can change them. */
export function policyHas(storage: StorageReader, bit: number): boolean {
  const policy = findTlv(readObject(storage, ObjectTag.discovery), Element.usagePolicy);
  return ((policy?.[0] ?? Policy.pin) & bit) !== 0;
}

function storageKey(tag: number): string {
  return `object/${formatHexNumber(tag)}`;
}
