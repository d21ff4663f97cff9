/** The numbers of SP 800-73-4 and SP 800-78-4, and what a user calls them. */

import { type Format, matching } from "../../../firmware/fields.ts";

export const Instruction = {
  verify: 0x20,
  changeReferenceData: 0x24,
  resetRetryCounter: 0x2c,
  generateKeyPair: 0x47,
  generalAuthenticate: 0x87,
  getData: 0xcb,
  putData: 0xdb,
  /** These two are Yubico's: the standard leaves loading keys to each vendor. */
  importKey: 0xfe,
  setManagementKey: 0xff,
} as const;

/** The parts of a dynamic authentication template. */
export const Part = { witness: 0x80, challenge: 0x81, response: 0x82, point: 0x85 } as const;

export const Reference = { global: 0x00, application: 0x80, puk: 0x81, pairingCode: 0x98 } as const;

export const KEY_ALGORITHMS = { rsa1024: 0x06, rsa2048: 0x07, p256: 0x11, p384: 0x14 } as const;
export type KeyAlgorithm = keyof typeof KEY_ALGORITHMS;

export interface Slot {
  readonly name: string;
  readonly key: number;
  /** The data object that holds its certificate. */
  readonly object: number;
}

const RETIRED_KEYS = 20;

export const SLOTS: readonly Slot[] = [
  [0x9a, 0x5fc105],
  [0x9c, 0x5fc10a],
  [0x9d, 0x5fc10b],
  [0x9e, 0x5fc101],
  ...Array.from({ length: RETIRED_KEYS }, (_, index) => [0x82 + index, 0x5fc10d + index]),
].map(([key, object]) => ({ name: key.toString(16), key, object }));

export const SLOT: Format<Slot> = {
  expects: "9a, 9c, 9d, 9e, or a retired key from 82 to 95",
  parse: (text) => SLOTS.find(({ name }) => name === text.toLowerCase()),
};

export const OBJECTS = {
  "ccc": 0x5fc107,
  "chuid": 0x5fc102,
  "fingerprints": 0x5fc103,
  "security": 0x5fc106,
  "face": 0x5fc108,
  "printed": 0x5fc109,
  "key-history": 0x5fc10c,
  "iris": 0x5fc121,
  "signer": 0x5fc122,
  "pairing-code": 0x5fc123,
  "discovery": 0x7e,
  "biometric-group": 0x7f61,
} as const;

export const OBJECT: Format<number> = {
  expects: `one of ${Object.keys(OBJECTS).join(", ")}, or a tag of 1 to 3 bytes in hex`,
  parse(text) {
    // Names go first, because "face" is hex too.
    const named = Object.entries(OBJECTS).find(([name]) => name === text.toLowerCase());
    if (named) return named[1];
    return /^([0-9a-f]{2}){1,3}$/i.test(text) ? parseInt(text, 16) : undefined;
  },
};

export const PIN = matching(/^\d{6,8}$/, "6 to 8 digits");
/** The standard allows any eight bytes. Tools pad a shorter text as they do a PIN. */
export const PUK = matching(/^[ -~]{6,8}$/, "6 to 8 ASCII characters");
export const PAIRING_CODE = matching(/^\d{8}$/, "8 digits");

export function namesOf<Name extends string>(table: Readonly<Record<Name, unknown>>): Name[] {
  return Object.keys(table) as Name[];
}
