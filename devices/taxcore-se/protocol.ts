/** The commands of the card's two applets, and the status words that are TaxCore's own. */

import { describeStatus } from "../../firmware/card/status.ts";
import { concatenate, equalBytes, fromBigInt } from "../../firmware/codec/bytes.ts";
import { crc32 } from "../../firmware/codec/crc.ts";
import { formatHexNumber, hex } from "../../firmware/codec/hex.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";

export const AID = hex("A000000748464A492D546178436F7265");
export const CLASS = 0x88;

/** Only Sign Invoice needs the PIN. A reset forgets it, and so does selecting either applet. */
export const Instruction = {
  exportCertificate: 0x04,
  exportTaxCoreKey: 0x07,
  getVersion: 0x08,
  /** Not in the specification, but a real E-SDC asks this way. */
  getVersionAlias: 0x09,
  verifyPin: 0x11,
  exportAuditData: 0x12,
  signInvoice: 0x13,
  amountStatus: 0x14,
  getLastSignedInvoice: 0x15,
  getPinTries: 0x16,
  endAudit: 0x20,
  startAudit: 0x21,
  forwardDirective: 0x40,
} as const;
export type Instruction = typeof Instruction[keyof typeof Instruction];

export const INSTRUCTIONS: Readonly<Record<number, string | undefined>> = {
  [Instruction.exportCertificate]: "Export Certificate",
  [Instruction.exportTaxCoreKey]: "Export TaxCore Public Key",
  [Instruction.getVersion]: "Get Secure Element Version",
  [Instruction.getVersionAlias]: "Get Secure Element Version",
  [Instruction.verifyPin]: "PIN Verify",
  [Instruction.exportAuditData]: "Export Audit Data",
  [Instruction.signInvoice]: "Sign Invoice",
  [Instruction.amountStatus]: "Amount Status",
  [Instruction.getLastSignedInvoice]: "Get Last Signed Invoice",
  [Instruction.getPinTries]: "Get PIN Tries Left",
  [Instruction.endAudit]: "End Audit",
  [Instruction.startAudit]: "Start Audit",
  [Instruction.forwardDirective]: "Forward Secure Element Directive",
};

/** P1 and P2, which only say whether the data ends with a CRC. */
export const PLAIN = { p1: 0x04, p2: 0x00 } as const;
export const WITH_CRC = { p1: 0x01, p2: 0x02 } as const;

export const ElementStatus = {
  pinRequired: 0x6301,
  wrongPin: 0x6302,
  wrongPinSize: 0x6303,
  tooManyTaxCategories: 0x6304,
  amountLimitReached: 0x6305,
  noActiveAudit: 0x6306,
  fiscalizationDisabled: 0x6307,
  pinBlocked: 0x6310,
  counterExhausted: 0x63ff,
} as const;

export const KEY_BYTES = 256;
export const CRC_BYTES = 4;
export const PIN_DIGITS = 4;
export const PIN_TRIES = 5;

/** Major, minor and patch. */
export type Version = readonly [number, number, number];

/** The first version with each feature. */
export const SINCE = {
  applet: [2, 0, 0],
  /** Get Last Signed Invoice and Get PIN Tries Left. */
  recovery: [3, 1, 1],
  asciiPin: [3, 2, 2],
  crc: [3, 2, 5],
} as const satisfies Record<string, Version>;

export function supports(version: Version, feature: keyof typeof SINCE): boolean {
  const differences = version.map((part, index) => part - SINCE[feature][index]);
  return (differences.find((difference) => difference !== 0) ?? 0) >= 0;
}

/** The data of PIN Verify: the digits as ASCII or as their values. */
export function encodePin(digits: string, version: Version): Uint8Array {
  return supports(version, "asciiPin") ? encodeLatin1(digits) : Uint8Array.from(digits, Number);
}

export function appendCrc(data: Uint8Array): Uint8Array {
  return concatenate([data, fromBigInt(crc32(data), CRC_BYTES)]);
}

/** What comes before the CRC, or undefined if that is wrong. */
export function stripCrc(bytes: Uint8Array): Uint8Array | undefined {
  const data = bytes.slice(0, -CRC_BYTES);
  return equalBytes(appendCrc(data), bytes) ? data : undefined;
}

/** The word in hex, and its meaning. */
export function describeElementStatus(status: number): string {
  const [name] = Object.entries(ElementStatus).find(([, word]) => word === status) ?? [];
  if (name === undefined) return describeStatus(status);
  return `${formatHexNumber(status, 4)} ${name.replace(/[A-Z]/g, " $&").toLowerCase()}`;
}
