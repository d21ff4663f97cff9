/** The codes that a module reports, each with its source and whether a till must show it. */

export type Classification = {
  readonly category: "SPF_FOD" | "FDM" | "OTHER";
  readonly showPos: "MANDATORY" | "OPTIONAL" | "NEVER";
};

export const ERRORS = {
  BUFFER_FULL: { category: "SPF_FOD", showPos: "MANDATORY" },
  FDM_LOCKED: { category: "SPF_FOD", showPos: "MANDATORY" },
  FDM_NOT_OPERATIONAL: { category: "FDM", showPos: "MANDATORY" },
  UNKNOWN_POS: { category: "FDM", showPos: "MANDATORY" },
  UNAUTHORIZED: { category: "FDM", showPos: "OPTIONAL" },
  INVALID_REQUEST: { category: "FDM", showPos: "OPTIONAL" },
  INTERNAL_ERROR: { category: "FDM", showPos: "OPTIONAL" },
  UNDEFINED_ERROR: { category: "FDM", showPos: "OPTIONAL" },
} as const satisfies Record<string, Classification>;

export const WARNINGS = {
  CLIENT_CERT_EXPIRED: { category: "SPF_FOD", showPos: "MANDATORY" },
  BUFFER_NEAR_FULL: { category: "SPF_FOD", showPos: "MANDATORY" },
  UPDATE_POS_VATNO: { category: "SPF_FOD", showPos: "MANDATORY" },
  UPDATE_POS_ESTNO: { category: "SPF_FOD", showPos: "MANDATORY" },
  CLIENT_CERT_NEAR_EXPIRATION: { category: "SPF_FOD", showPos: "OPTIONAL" },
  RTC_SYNC_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  UPDATE_URLS_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  UPDATE_TRUST_CERT_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  UPDATE_TASK_LIST_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  TASK_FEEDBACK_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  NOP_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  SERVER_CERT_RESOLVE_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  TRANSACTION_UPLOAD_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  INITIALIZATION_FAILED: { category: "SPF_FOD", showPos: "OPTIONAL" },
  RTC_NOT_INITIALIZED: { category: "SPF_FOD", showPos: "NEVER" },
  CORRUPT_RECORD_ENCOUNTERED: { category: "SPF_FOD", showPos: "NEVER" },
  UPDATE_PARAMS_FAILED: { category: "SPF_FOD", showPos: "NEVER" },
  UPDATE_CLIENT_CERT_FAILED: { category: "SPF_FOD", showPos: "NEVER" },
  UPDATE_VAT_RATES_FAILED: { category: "SPF_FOD", showPos: "NEVER" },
  UPDATE_POS_ALLOWLIST_FAILED: { category: "SPF_FOD", showPos: "NEVER" },
  DUPLICATE_REQUEST: { category: "FDM", showPos: "NEVER" },
  UNDEFINED_OTHER: { category: "OTHER", showPos: "OPTIONAL" },
} as const satisfies Record<string, Classification>;

export type ErrorCode = keyof typeof ERRORS;
export type WarningCode = keyof typeof WARNINGS;
export type Code = ErrorCode | WarningCode;

export const ERROR_CODES = Object.keys(ERRORS) as readonly ErrorCode[];
export const WARNING_CODES = Object.keys(WARNINGS) as readonly WarningCode[];

/** Why the module will not sign. `reason` tells the till's author more than the code does. */
export class Refusal {
  constructor(readonly code: ErrorCode, readonly reason: string, readonly field?: string) {}
}
