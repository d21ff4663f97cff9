/** The numbers of NIST SP 800-73-4 and SP 800-78-4, and of Yubico's extensions to them. */

import type { InstructionNames } from "../../firmware/card/applet.ts";
import { hex } from "../../firmware/codec/hex.ts";

export const NIST_RID = hex("A0 00 00 03 08");
export const AID = hex("A0 00 00 03 08 00 00 10 00 01 00");

export const PLAIN_CLASS = 0x00;
export const SECURE_CLASS = 0x0c;

export const Instruction = {
  verify: 0x20,
  changeReferenceData: 0x24,
  resetRetryCounter: 0x2c,
  generateKeyPair: 0x47,
  generalAuthenticate: 0x87,
  getData: 0xcb,
  putData: 0xdb,
  getSerial: 0xf8,
  getVersion: 0xfd,
  importKey: 0xfe,
  setManagementKey: 0xff,
} as const;

export const INSTRUCTIONS: InstructionNames = {
  [Instruction.verify]: "VERIFY",
  [Instruction.changeReferenceData]: "CHANGE REFERENCE DATA",
  [Instruction.resetRetryCounter]: "RESET RETRY COUNTER",
  [Instruction.generateKeyPair]: "GENERATE ASYMMETRIC KEY PAIR",
  [Instruction.generalAuthenticate]: "GENERAL AUTHENTICATE",
  [Instruction.getData]: "GET DATA",
  [Instruction.putData]: "PUT DATA",
  [Instruction.getSerial]: "GET SERIAL",
  [Instruction.getVersion]: "GET VERSION",
  [Instruction.importKey]: "IMPORT KEY",
  [Instruction.setManagementKey]: "SET MANAGEMENT KEY",
};

/** Key references of what a person presents. */
export const Reference = {
  globalPin: 0x00,
  pin: 0x80,
  puk: 0x81,
  primaryFinger: 0x96,
  secondaryFinger: 0x97,
  pairingCode: 0x98,
} as const;

/** Key references of cryptographic keys. */
export const Slot = {
  secureMessaging: 0x04,
  firstRetired: 0x82,
  lastRetired: 0x95,
  authentication: 0x9a,
  management: 0x9b,
  signature: 0x9c,
  keyManagement: 0x9d,
  cardAuthentication: 0x9e,
} as const;

/** The objects of GENERAL AUTHENTICATE. */
export const Dynamic = {
  template: 0x7c,
  witness: 0x80,
  challenge: 0x81,
  response: 0x82,
  exponentiation: 0x85,
} as const;

/** Ends most data objects, and is always empty. */
export const ERROR_DETECTION_CODE = hex("FE 00");

/** The name under which `table` lists an algorithm identifier. */
export function nameOf<Name extends string>(
  table: Readonly<Record<Name, { readonly id: number }>>,
  id: number | undefined,
): Name | undefined {
  return (Object.keys(table) as Name[]).find((name) => table[name].id === id);
}
