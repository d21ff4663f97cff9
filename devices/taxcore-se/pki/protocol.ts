/** As much of Microsoft's Generic Identity Device Specification (GIDS) as a TLS client needs. */

import { hex } from "../../../firmware/codec/hex.ts";

export const PKI_AID = hex("A000000397425446590201");

export const PkiInstruction = {
  verify: 0x20,
  manageSecurityEnvironment: 0x22,
  performSecurityOperation: 0x2a,
  getData: 0xcb,
} as const;

export const PKI_INSTRUCTIONS: Readonly<Record<number, string | undefined>> = {
  [PkiInstruction.verify]: "VERIFY",
  [PkiInstruction.manageSecurityEnvironment]: "MANAGE SECURITY ENVIRONMENT",
  [PkiInstruction.performSecurityOperation]: "PERFORM SECURITY OPERATION",
  [PkiInstruction.getData]: "GET DATA",
};

/** Each is P1 and P2. */
export const Parameters = {
  pin: 0x0080,
  logOut: 0x0082,
  setSigningKey: 0x41b6,
  sign: 0x9e9a,
} as const;

export const Tag = {
  application: 0x61,
  aid: 0x4f,
  list: 0x5c,
  algorithm: 0x80,
  key: 0x84,
  keyRequest: 0x70,
  publicKey: 0x7f49,
  modulus: 0x81,
  exponent: 0x82,
  pinStatus: 0x7f71,
  triesLeft: 0x97,
  tryLimit: 0x93,
} as const;

export const KEY_REFERENCE = 0x81;
/** RSA-2048 with the padding of PKCS #1 v1.5, over a DigestInfo that the host makes. */
export const RSA_PKCS1 = 0x57;

/** GET DATA names a file in P1 and P2, and one of its objects in its data. */
export interface Place {
  readonly file: number;
  readonly tag: number;
}

/** Stands for the applet itself. */
export const APPLET_FILE = 0x3fff;
export const CERTIFICATE_PLACE: Place = { file: 0xa010, tag: 0xdf24 };
