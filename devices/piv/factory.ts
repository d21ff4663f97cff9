/** The factory state. The data objects' elements are in SP 800-73-4 Part 1, Appendix A. */

import type { Factory } from "../../bus/device.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { DAY } from "../../firmware/codec/calendar.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";
import { createAuthority } from "../../firmware/crypto/certificate.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Random } from "../../firmware/random.ts";
import type { Storage } from "../../firmware/storage.ts";
import { CIPHERS } from "./algorithms.ts";
import { CODE_BYTES, PADDING } from "./cardholder.ts";
import { issueKeys, issueMessagingKey, ORGANISATION } from "./issuer.ts";
import { MAX_MINUTIAE, MIN_MINUTIAE } from "./matcher.ts";
import { CREDENTIALS, IDENTITY, MANAGEMENT_KEY } from "./memory.ts";
import { Element, ObjectTag, Policy, writeObject } from "./objects.ts";
import { AID, ERROR_DETECTION_CODE, Reference } from "./protocol.ts";
import type { Order } from "./settings.ts";

const FIRST_SERIAL = 10_000_000;
const LIFETIME = 20 * 365 * DAY;
const PIV_PIN_IS_PRIMARY = 0x10;

const Chuid = { fascNumber: 0x30, guid: 0x34, expiry: 0x35, signature: 0x3e } as const;
/** Agency 9999, which marks a non-federal issuer and tells hosts to go by the GUID. */
const FASC_NUMBER = hex("D4E739DA739CED39CE739D836858210842108421C84210C3EB");

const CARD_IDENTIFIER = 0xf0;
/** The smart card interoperability RID, no manufacturer, and the card type. 14 bytes follow. */
const CARD_IDENTIFIER_PREFIX = hex("A0 00 00 01 16 FF 02");
/** Versions 2.1 and the PIV data model, 10. The other mandatory elements are empty. */
const CAPABILITIES = hex("F10121 F20121 F300 F40100 F50110 F600 F700 FA00 FB00 FC00 FD00 FE00");
const ONE_RETIRED_KEY = hex("C10101 C20100 FE00");

const Biometric = { count: 0x02, template: 0x7f60, reference: 0x83, header: 0xa1 } as const;
/** A fingerprint, of no named finger, as ISO/IEC 19794-2 compact minutiae in any order. */
const BIOMETRIC_HEADER = Uint8Array.of(
  ...hex("810108 820100 87020101 88020005 B107 8102"),
  MIN_MINUTIAE,
  MAX_MINUTIAE,
  ...hex("820100"),
);

export function manufacture(order: Order, factory: Factory): void {
  const { storage, random } = factory;
  setManagementKey(order, storage);
  setCodes(order, storage);
  enrolFingers(order, storage);

  const serial = order.serial ?? FIRST_SERIAL + random.below(9 * FIRST_SERIAL);
  const guid = randomUuid(random);
  const authority = createAuthority({ O: ORGANISATION, CN: `PIV Test CA ${serial}` }, factory);
  IDENTITY.write(storage, { serial, guid: guid.toHex(), authority: authority.certificate });
  writeObject(storage, ObjectTag.chuid, chuid(guid, factory.now + LIFETIME));
  writeObject(storage, ObjectTag.capabilities, capabilities(guid));
  writeObject(storage, ObjectTag.discovery, discovery(order));

  issueKeys(order, authority, factory);
  if (order["key-82"] !== undefined) writeObject(storage, ObjectTag.keyHistory, ONE_RETIRED_KEY);
  const suite = order["secure-messaging"];
  if (suite === "off") return;
  issueMessagingKey(suite, guid, authority, factory);
  const code = encodeTlv(Element.pairingCode, encodeLatin1(order["pairing-code"]));
  writeObject(storage, ObjectTag.pairingCode, concatenate([code, ERROR_DETECTION_CODE]));
}

function setManagementKey(order: Order, storage: Storage): void {
  const cipher = order["management-algorithm"];
  const { keyBytes } = CIPHERS[cipher];
  const key = order["management-key"] ?? new Uint8Array(keyBytes).map((_, index) => index % 8 + 1);
  if (key.length !== keyBytes) {
    throw new UsageError(`setting management-key must be ${keyBytes} bytes for ${cipher}`);
  }
  MANAGEMENT_KEY.write(storage, { cipher, key: key.toHex() });
}

function setCodes(order: Order, storage: Storage): void {
  const codes = [
    [Reference.pin, order.pin],
    [Reference.globalPin, order["global-pin"]],
    [Reference.puk, order.puk],
  ] as const;
  for (const [reference, code] of codes) {
    const padded = encodeLatin1(code.padEnd(CODE_BYTES, String.fromCharCode(PADDING)));
    CREDENTIALS[reference].set(storage, padded, order.tries);
  }
}

function enrolFingers(order: Order, storage: Storage): void {
  const fingers = [
    [Reference.primaryFinger, order["primary-finger"]],
    [Reference.secondaryFinger, order["secondary-finger"]],
  ] as const;
  const templates: Uint8Array[] = [];
  for (const [reference, minutiae] of fingers) {
    if (minutiae === undefined) continue;
    CREDENTIALS[reference].set(storage, minutiae, order.tries);
    templates.push(encodeTlv(
      Biometric.template,
      encodeTlv(Biometric.reference, Uint8Array.of(reference)),
      encodeTlv(Biometric.header, BIOMETRIC_HEADER),
    ));
  }
  if (templates.length === 0) return;
  const count = encodeTlv(Biometric.count, Uint8Array.of(templates.length));
  writeObject(storage, ObjectTag.biometricTemplates, concatenate([count, ...templates]));
}

function discovery(order: Order): Uint8Array {
  let policy = Policy.pin | Policy.globalPin;
  if (order["primary-finger"] ?? order["secondary-finger"]) policy |= Policy.fingerprint;
  if (order["secure-messaging"] !== "off") {
    policy |= Policy.virtualContact | (order.pairing ? 0 : Policy.withoutPairing);
  }
  return concatenate([
    encodeTlv(Element.applicationId, AID),
    encodeTlv(Element.usagePolicy, Uint8Array.of(policy, PIV_PIN_IS_PRIMARY)),
  ]);
}

function chuid(guid: Uint8Array, expiry: number): Uint8Array {
  const [date] = new Date(expiry).toISOString().replaceAll("-", "").split("T");
  return concatenate([
    encodeTlv(Chuid.fascNumber, FASC_NUMBER),
    encodeTlv(Chuid.guid, guid),
    encodeTlv(Chuid.expiry, encodeLatin1(date)),
    encodeTlv(Chuid.signature),
    ERROR_DETECTION_CODE,
  ]);
}

function capabilities(guid: Uint8Array): Uint8Array {
  const identifier = encodeTlv(CARD_IDENTIFIER, CARD_IDENTIFIER_PREFIX, guid.subarray(2));
  return concatenate([identifier, CAPABILITIES]);
}

/** Version 4 of RFC 4122. */
function randomUuid(random: Random): Uint8Array {
  const uuid = random.bytes(16);
  uuid[6] = uuid[6] & 0x0f | 0x40;
  uuid[8] = uuid[8] & 0x3f | 0x80;
  return uuid;
}
