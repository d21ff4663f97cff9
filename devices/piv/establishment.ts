/** The card's side of key establishment: SP 800-73-4 Part 2, 4.1. */

import { cmac } from "@noble/ciphers/aes.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concatenate, fromBigInt } from "../../firmware/codec/bytes.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import type { Random } from "../../firmware/random.ts";
import { sharedSecret, type Suite, SUITES } from "./algorithms.ts";
import type { MessagingKey } from "./memory.ts";

const ID_BYTES = 8;
const POINT_PREFIX_BYTES = 16;
const KEY_COUNT = 4;
const COUNTER_BYTES = 4;
/** The low half of the host's control byte offers persistent binding, which the card declines. */
const CONTROL_MASK = 0xf0;
const CARD_CONTROL = Uint8Array.of(0x00);
const CONFIRMATION_LABEL = encodeLatin1("KC_1_V");

export interface SessionKeys {
  readonly commandMac: Uint8Array;
  readonly encryption: Uint8Array;
  readonly responseMac: Uint8Array;
}

export interface Establishment {
  readonly keys: SessionKeys;
  readonly answer: Uint8Array;
}

/** `offer` is the host's control byte, identifier and point. A bad one gives undefined. */
export function establish(
  card: MessagingKey,
  offer: Uint8Array,
  random: Random,
): Establishment | undefined {
  const suite = SUITES[card.suite];
  const hostControl = offer.subarray(0, 1);
  const hostId = offer.subarray(1, 1 + ID_BYTES);
  const point = offer.subarray(1 + ID_BYTES);
  const secret = sharedSecret(card.key, point);
  if (secret === undefined || (hostControl[0] & CONTROL_MASK) !== 0) return undefined;

  const certificate = Uint8Array.fromHex(card.certificate);
  const cardId = sha256(certificate).subarray(0, ID_BYTES);
  const coordinates = point.subarray(1);
  const nonce = random.bytes(suite.nonceBytes);
  const [confirmation, commandMac, encryption, responseMac] = deriveKeys(suite, secret, [
    new Uint8Array(KEY_COUNT).fill(suite.keyId),
    hostId,
    hostControl,
    coordinates.subarray(0, POINT_PREFIX_BYTES),
    cardId,
    nonce,
    CARD_CONTROL,
  ]);
  const cryptogram = mac(confirmation, CONFIRMATION_LABEL, cardId, hostId, coordinates);
  return {
    keys: { commandMac, encryption, responseMac },
    answer: concatenate([CARD_CONTROL, nonce, cryptogram, certificate]),
  };
}

/** AES-CMAC of the parts end to end. */
export function mac(key: Uint8Array, ...parts: Uint8Array[]): Uint8Array {
  return cmac.create(key).update(concatenate(parts)).digest();
}

/** The one-step derivation of SP 800-56A. Each field of OtherInfo goes behind its length. */
function deriveKeys(suite: Suite, secret: Uint8Array, fields: Uint8Array[]): Uint8Array[] {
  const { hash, keyBytes } = suite;
  const otherInfo = fields.flatMap((field) => [Uint8Array.of(field.length), field]);
  const material = concatenate(Array.from(
    { length: Math.ceil(KEY_COUNT * keyBytes / hash.outputLen) },
    (_, round) => hash(concatenate([fromBigInt(round + 1, COUNTER_BYTES), secret, ...otherInfo])),
  ));
  return Array.from(
    { length: KEY_COUNT },
    (_, index) => material.slice(index * keyBytes, (index + 1) * keyBytes),
  );
}
