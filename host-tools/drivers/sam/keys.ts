/** The keys that the authority works with: the user's, or else those in the card's own image. */

import { IDENTITY, TEST_AUTHORITY_KEY } from "../../../devices/sam/memory.ts";
import { RSA_PRIVATE_KEY, RSA_PUBLIC_KEY } from "../../../firmware/crypto/rsa-2048.ts";
import type { RsaPrivateKey, RsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import { UsageError } from "../../../firmware/errors.ts";
import type { ValuesOf } from "../../../firmware/fields.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Session } from "../driver.ts";

export const KEYS = {
  "authority-key": {
    summary: "the authority's private key, unless it is the test key in the card's image",
    format: RSA_PRIVATE_KEY,
    optional: true,
    secret: true,
  },
  "card-key": {
    summary: "the card's public key, for a card that is reached with --via",
    format: RSA_PUBLIC_KEY,
    optional: true,
    secret: true,
  },
} as const;

type Given = Partial<ValuesOf<typeof KEYS>>;

export function authorityKey(session: Session, given: Given): RsaPrivateKey {
  const key = given["authority-key"] ?? TEST_AUTHORITY_KEY.read(imageOf(session, "authority-key"));
  if (key !== undefined) return key;
  throw new UsageError("this card has an authority of its own; give authority-key=@FILE");
}

export function cardKey(session: Session, given: Given): RsaPublicKey {
  return given["card-key"] ?? IDENTITY.require(imageOf(session, "card-key")).key;
}

function imageOf(session: Session, parameter: string): StorageReader {
  try {
    return session.simulation().board.storage;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`a card that is reached through a port needs ${parameter}=@FILE`);
  }
}
