/** The constants of "The APDU Interface of the PKI Applet", for the card and for its driver. */

import type { InstructionNames } from "../../firmware/card/applet.ts";
import { hex } from "../../firmware/codec/hex.ts";

export const AID = hex("A0 00 00 00 63 50 4B 43 53 2D 31 35");

export const Instruction = {
  verify: 0x20,
  manageEnvironment: 0x22,
  changeReferenceData: 0x24,
  performOperation: 0x2a,
  getChallenge: 0x84,
  internalAuthenticate: 0x88,
  selectFile: 0xa4,
  readBinary: 0xb0,
  writeBinary: 0xd0,
  putData: 0xda,
  createFile: 0xe0,
} as const;

export const INSTRUCTIONS: InstructionNames = {
  [Instruction.verify]: "VERIFY",
  [Instruction.manageEnvironment]: "MANAGE SECURITY ENVIRONMENT",
  [Instruction.changeReferenceData]: "CHANGE REFERENCE DATA",
  [Instruction.performOperation]: "PERFORM SECURITY OPERATION",
  [Instruction.getChallenge]: "GET CHALLENGE",
  [Instruction.internalAuthenticate]: "INTERNAL AUTHENTICATE",
  [Instruction.selectFile]: "SELECT FILE",
  [Instruction.readBinary]: "READ BINARY",
  [Instruction.writeBinary]: "WRITE BINARY",
  [Instruction.putData]: "PUT DATA",
  [Instruction.createFile]: "CREATE FILE",
};

/** P1 of PUT DATA, for all but keys. */
export const Put = { historicalBytes: 0x67, state: 0x68, structure: 0x69 } as const;
/** P2 of PUT DATA for the state. */
export const StateCode = { initial: 1, prepersonalised: 2 } as const;
/** P1 of CHANGE REFERENCE DATA. */
export const Change = { pin: 0, puc: 1 } as const;
/** P1 of SELECT FILE. */
export const Select = {
  anywhere: 0,
  directory: 1,
  file: 2,
  parent: 3,
  pathFromRoot: 8,
  pathFromHere: 9,
} as const;

/** Each key's P1 in PUT DATA, for its identifier and its parts, and its P2 in MSE. */
export const KEYS = {
  authentication: { putId: 0x61, putPart: 0x64, template: 0xa4 },
  signing: { putId: 0x62, putPart: 0x65, template: 0xb6 },
  decryption: { putId: 0x63, putPart: 0x66, template: 0xb8 },
} as const;
export type Role = keyof typeof KEYS;
export const ROLES = Object.keys(KEYS) as readonly Role[];

/** P2 of PUT DATA for a key, by the part's name in a JSON Web Key. */
export const KEY_PARTS = { n: 0x81, e: 0x82, p: 0x83, q: 0x84, dp: 0x85, dq: 0x86, qi: 0x87 };
export type KeyPart = keyof typeof KEY_PARTS;

export const SET_ENVIRONMENT = 0x41;
export const Tag = { key: 0x84, algorithm: 0x80 } as const;
export const Algorithm = { rsa: 1, sha1: 2, sha256: 3, pss: 4 } as const;

/** P1 and P2 of PERFORM SECURITY OPERATION. */
export const SIGN = 0x9e9a;
export const DECIPHER: readonly number[] = [0x8082, 0x8084, 0x8086];

/** What the applet wants before a digest: a DigestInfo without the usual NULL parameter. */
export const SHORT_DIGEST_INFO = {
  sha1: hex("301f300706052b0e03021a0414"),
  sha256: hex("302f300b06096086480165030402010420"),
} as const;

export const KEY_BITS = 1024;
export const BLOCK_BYTES = KEY_BITS / 8;
export const MAX_KEY_ID_BYTES = 16;
export const MAX_HISTORICAL_BYTES = 15;
export const MAX_FILE_BYTES = 0x7fff;
export const MIN_PIN_DIGITS = 4;
export const MAX_PIN_DIGITS = 20;
export const PUC_DIGITS = 16;
export const TRIES = 3;
