/** The constants of "List of APDU commands for Fiscal Smart Card", version 1.5. */

import type { InstructionNames } from "../../firmware/card/applet.ts";
import { hex } from "../../firmware/codec/hex.ts";

export const AID = hex("41 76 61 74 61 72 00 00 00");
export const PIN_CLASS = 0xb0;

export const PIN_BYTES = 6;
export const NONCE_BYTES = 8;
export const TOKEN_BYTES = 32;
export const CERTIFICATE_ID_BYTES = 4;
export const KEY_BYTES = 256;
/** Lengths and offsets are the specification's Short. */
export const SHORT_BYTES = 2;
/** MAX: the longest invoice, or other data to sign. */
export const MAX_SIGNED_BYTES = 1024;
/** P2 of the commands that sign an invoice. */
export const ONE_STEP = 0x04;
/** P1 of the commands that move a chunk. */
export const LAST_CHUNK = 0x01;

/** Table 4.3. An invoice's short and extended commands share a code, and differ in their Lc. */
export const Instruction = {
  verifyPin: 0x42,
  signInvoice: 0x38,
  signInvoiceWithCounters: 0x39,
  readSignature: 0x55,
  startAudit: 0x78,
  startAuditShort: 0x80,
  readAudit: 0x81,
  verifyAudit: 0x79,
  verifyAuditShort: 0x82,
  getCounters: 0x76,
  signData: 0x33,
  signDataShort: 0x34,
  readSignedData: 0x35,
} as const;

export const INSTRUCTIONS: InstructionNames = {
  [Instruction.verifyPin]: "VERIFY_PIN",
  [Instruction.signInvoice]: "SIGN_INVOICE",
  [Instruction.signInvoiceWithCounters]: "SIGN_INVOICE_T",
  [Instruction.readSignature]: "READ_SIGNATURE",
  [Instruction.startAudit]: "START_AUDIT",
  [Instruction.startAuditShort]: "START_AUDIT_SHORT",
  [Instruction.readAudit]: "READ_AUDIT",
  [Instruction.verifyAudit]: "VERIFY_AUDIT",
  [Instruction.verifyAuditShort]: "VERIFY_AUDIT_SHORT",
  [Instruction.getCounters]: "GET_COUNTERS",
  [Instruction.signData]: "SIGN_DATA",
  [Instruction.signDataShort]: "SIGN_DATA_SHORT",
  [Instruction.readSignedData]: "READ_SIGNED_DATA",
};

/** The applet's own status words (section 4.4). */
export const SamStatus = {
  authenticationFailed: 0x9c02,
  unauthorized: 0x9c06,
  identityBlocked: 0x9c0c,
  invalidParameter: 0x9c0f,
  incorrectP1: 0x9c10,
  incorrectP2: 0x9c11,
  directionUnsupported: 0x9c13,
  locationInvalid: 0x9c14,
  cipherModeInvalid: 0x9c1c,
  invalidCommandLength: 0x9c28,
  invalidTransactionType: 0x9c29,
  pendingSignature: 0x9c45,
  signatureReadForbidden: 0x9c46,
  overflow: 0x9c51,
  refundNotAllowed: 0x9c52,
  maxUnauditedTransactions: 0x9c60,
  startAuditForbidden: 0x9c61,
  auditReadForbidden: 0x9c62,
  wrongProof: 0x9c64,
  auditForbidden: 0x9c66,
  signDataForbidden: 0x9c70,
  readSignedDataForbidden: 0x9c71,
} as const;
