/** How the till's API says no. The specification has no such API, so the codes are ours. */

import { HttpProblem, Status } from "../../bus/net/api.ts";
import { CODE } from "./protocol/codes.ts";
import type { Answer } from "./protocol/messages.ts";
import { describeId, type InvoiceId } from "./ranges.ts";

const STATUSES = {
  INVALID_REQUEST: 400,
  UNKNOWN_TAX_CODE: 400,
  UNKNOWN_INVOICE: 404,
  NOT_INITIALISED: 409,
  LOCKED: 409,
  RETIRED: 409,
  NO_NUMBERS: 409,
  OFFLINE_LIMIT: 409,
  SINGLE_AMOUNT_LIMIT: 409,
  MONTHLY_INVOICE_LIMIT: 409,
  MONTHLY_CREDIT_COUNT_LIMIT: 409,
  MONTHLY_CREDIT_AMOUNT_LIMIT: 409,
  UNKNOWN_ORIGINAL: 409,
  INVALID_CORRECTION: 409,
  REQUEST_ID_REUSED: 409,
  NOT_REFUSED: 409,
  STORAGE_FAILED: 500,
  SERVER_REFUSED: 502,
  SERVER_UNREACHABLE: 503,
  BUSY: 503,
} as const;

const NOT_FOUND: readonly string[] = [
  CODE.unknownInvoiceCode,
  CODE.unknownNumber,
  CODE.unknownInvoice,
];

export type RefusalCode = keyof typeof STATUSES;

export class Refusal extends HttpProblem {
  constructor(readonly code: RefusalCode, reason: string) {
    super(STATUSES[code], reason);
  }
}

export function notIssuedHere(id: InvoiceId): Refusal {
  return new Refusal("UNKNOWN_INVOICE", `this machine did not issue ${describeId(id)}`);
}

/** For a request that needed the SGMF. `answer` is missing if it gave none. */
export function failureOf(fault: string, answer?: Answer): Refusal {
  if (answer === undefined) return new Refusal("SERVER_UNREACHABLE", fault);
  return new Refusal(NOT_FOUND.includes(answer.code) ? "UNKNOWN_INVOICE" : "SERVER_REFUSED", fault);
}

/** The body of the response. A problem with HTTP itself has no code but its status. */
export function errorOf(problem: HttpProblem): Answer {
  const { status, reason: desc } = problem;
  if (problem instanceof Refusal) return { code: problem.code, desc };
  if (status === Status.unauthorized) return { code: "UNAUTHORIZED", desc };
  return { code: status < Status.internalError ? "INVALID_REQUEST" : "NO_ANSWER", desc };
}
