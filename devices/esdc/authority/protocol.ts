/** TaxCore.API and the files of a local audit, as both ends see them. */

import { FLAG, listOf, numberIn, objectOf, textIn } from "../../../firmware/codec/shape.ts";
import { integer, matching, TEXT } from "../../../firmware/fields.ts";
import { parseTime } from "../configuration.ts";

export const API_PATH = "/api/v3/sdc";
export const TOKEN_HEADER = "taxcoreauthenticationtoken";
/**
 * Ours, on the token request: the card's signing certificate in base64. A real authority made the
 * card and knows it, but our back end may never have met it.
 */
export const CERTIFICATE_HEADER = "solderless-signing-certificate";
export const AES_KEY_BYTES = 32;
export const IV_BYTES = 16;

export const AuditStatus = {
  unreadable: 0,
  notStored: 1,
  wrongIdentity: 2,
  badInternalData: 3,
  verified: 4,
  unknownTaxGroup: 5,
  revoked: 6,
  notIssued: 8,
  badMrc: 24,
  unknownLabel: 69,
  unknownCategory: 70,
} as const;

const MEANINGS: Readonly<Record<number, string>> = {
  [AuditStatus.unreadable]: "invalid audit package",
  [AuditStatus.notStored]: "invoice cannot be stored",
  [AuditStatus.wrongIdentity]: "wrong TIN, signedBy or requestedBy",
  [AuditStatus.badInternalData]: "bad internal data",
  [AuditStatus.verified]: "verified",
  [AuditStatus.unknownTaxGroup]: "unknown or obsolete tax group",
  [AuditStatus.revoked]: "certificate revoked",
  [AuditStatus.notIssued]: "certificate not issued",
  [AuditStatus.badMrc]: "bad manufacturer registration code",
  [AuditStatus.unknownLabel]: "unknown tax label",
  [AuditStatus.unknownCategory]: "unknown tax category",
};

export function explainStatus(status: number): string {
  return MEANINGS[status] ?? "unknown";
}

export const CommandType = {
  taxRates: 0,
  timeServer: 1,
  verificationUrl: 2,
  proofOfAudit: 5,
  configuration: 7,
  directive: 8,
} as const;

export interface Token {
  readonly token: string;
  /** UTC, as in `2020-12-23 15:18:33Z`. */
  readonly expiresAt: string;
}

export interface Command {
  readonly commandId: string;
  readonly type: number;
  readonly payload: string;
  readonly uid: string;
}

export interface CommandResult {
  readonly commandId: string;
  readonly success: boolean;
  readonly dateAndTime: string;
}

/** Each in base64. */
export interface AuditPackage {
  readonly key: string;
  readonly iv: string;
  readonly payload: string;
}

export interface AuditAnswer {
  readonly status: number;
  readonly commands?: readonly Command[] | null;
}

export const ANY_TEXT = textIn(TEXT);
export const ISO_TIME = textIn({ expects: "a time in ISO 8601", parse: (text) => parseTime(text) });
const CODE = numberIn(integer(0, 0xffff));
/** A GUID in practice. It goes into a path, so it is held to these characters. */
const COMMAND_ID = textIn(matching(/^[\w-]{1,64}$/, "a GUID"));
const MAX_COMMANDS = 1000;

export const TOKEN = objectOf({
  token: textIn(matching(/^[!-~]{1,4096}$/, "1 to 4096 ASCII characters without spaces")),
  expiresAt: ISO_TIME,
});

const COMMAND = objectOf({ commandId: COMMAND_ID, type: CODE, payload: ANY_TEXT, uid: ANY_TEXT });

export function COMMANDS(value: unknown, path: string): string | undefined {
  const tooLong = Array.isArray(value) && value.length > MAX_COMMANDS;
  return tooLong ? `${path} must hold at most ${MAX_COMMANDS}` : listOf(COMMAND)(value, path);
}

export const AUDIT_ANSWER = objectOf({
  status: CODE,
  commands: (value, path) => COMMANDS(value ?? [], path),
});

export const RESULTS = listOf(objectOf({ commandId: COMMAND_ID, success: FLAG }));

export function parseBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.fromBase64(text);
  } catch {
    return undefined;
  }
}
