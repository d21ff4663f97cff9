/** The four of Yubico's extensions that `yubico-piv-tool` needs to manage a card. */

import { Status } from "../../firmware/card/status.ts";
import { fromBigInt, toBigInt } from "../../firmware/codec/bytes.ts";
import { ecKeyFromSecret } from "../../firmware/crypto/elliptic.ts";
import type { PrivateKey } from "../../firmware/crypto/pem.ts";
import { PUBLIC_EXPONENT, rsaKeyFromPrimes } from "../../firmware/crypto/rsa.ts";
import type { Storage } from "../../firmware/storage.ts";
import { CIPHERS, KEY_TYPES, type KeyType, typeOf } from "./algorithms.ts";
import { asksForPolicy, refusePolicy, refuseSlot } from "./keys.ts";
import { IDENTITY, keyCell, MANAGEMENT_KEY } from "./memory.ts";
import { CERTIFICATE_TAGS } from "./objects.ts";
import { nameOf, Slot } from "./protocol.ts";
import { parseTemplate, type Request, type Template } from "./request.ts";

/** From version 5 hosts ask this applet for the serial number; from 5.3 they expect metadata. */
const VERSION = Uint8Array.of(5, 2, 7);
const SERIAL_BYTES = 4;
const WITHOUT_TOUCH = 0xff;
const Part = { p: 0x01, q: 0x02, dp: 0x03, secret: 0x06 } as const;

export function getVersion(request: Request): number {
  return request.answer(VERSION);
}

export function getSerial(request: Request, storage: Storage): number {
  return request.answer(fromBigInt(IDENTITY.require(storage).serial, SERIAL_BYTES));
}

export function setManagementKey(request: Request, storage: Storage): number {
  if (request.p1 !== WITHOUT_TOUCH || request.p2 !== WITHOUT_TOUCH) {
    return request.refuse(Status.incorrectParameters, "P1 and P2 must be FF FF");
  }
  const cipher = nameOf(CIPHERS, request.data[0]);
  const template = parseTemplate(request.data.subarray(1));
  const key = template?.size === 1 ? template.get(Slot.management) : undefined;
  if (cipher === undefined || key?.length !== CIPHERS[cipher].keyBytes) {
    return request.refuse(Status.wrongData, "send the algorithm, then 9B with a key of its length");
  }
  MANAGEMENT_KEY.write(storage, { cipher, key: key.toHex() });
  return Status.ok;
}

export function importKey(request: Request, storage: Storage): number {
  const type = nameOf(KEY_TYPES, request.p1);
  if (type === undefined) {
    return request.refuse(Status.incorrectParameters, "P1 must be 06, 07, 11 or 14");
  }
  if (!CERTIFICATE_TAGS.has(request.p2)) return refuseSlot(request);
  const parts = parseTemplate(request.data);
  if (parts !== undefined && asksForPolicy(parts)) return refusePolicy(request);
  const key = parts && assemble(type, parts);
  if (key === undefined || typeOf(key) !== type) {
    const reason = `the data is no ${type} key; an RSA key's exponent must be 65537`;
    return request.refuse(Status.wrongData, reason);
  }
  keyCell(request.p2).write(storage, key);
  return Status.ok;
}

function assemble(type: KeyType, parts: Template): PrivateKey | undefined {
  const { size } = KEY_TYPES[type];
  if (typeof size === "string") {
    const secret = parts.get(Part.secret);
    return secret && ecKeyFromSecret(size, secret);
  }
  // The length is checked first, because testing a huge number for primality would take minutes.
  const [p, q, dp] = [Part.p, Part.q, Part.dp].map((tag) => {
    const bytes = parts.get(tag);
    return bytes && bytes.length * 8 <= size / 2 ? toBigInt(bytes) : 0n;
  });
  const key = p && q ? rsaKeyFromPrimes(p, q) : undefined;
  // The exponent is not sent, but any other than ours would give another dP.
  return key && dp * PUBLIC_EXPONENT % (p - 1n) === 1n ? key : undefined;
}
