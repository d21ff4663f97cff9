/**
 * The vocabulary of the "Technical Specification of Certified Invoicing System (CIS) for a Virtual
 * Sales Data Controller (VSDC)". Section numbers in this folder are its own.
 */

import { ErrorCode as SdcErrorCode, Refusal } from "../sdc/protocol.ts";

/** 24.7. */
export const TILL_COMMANDS = [
  "SEND_RECEIPT",
  "RECV_RECEIPT",
  "SIGNATURE_REQUEST",
  "COUNTERS_REQUEST",
  "DATE_TIME_REQUEST",
  "ID_REQUEST",
  "EJ_DATA",
  "STATUS",
] as const;

export type TillCommand = typeof TILL_COMMANDS[number];

const { simError: _sim, modemError: _modem, ...SHARED_CODES } = SdcErrorCode;

/** 24.6.3. */
export const ErrorCode = { ...SHARED_CODES, authentication: 42, internet: 90 } as const;

export function wrongFormat(reason: string): Refusal {
  return new Refusal(ErrorCode.wrongFormat, reason);
}
