import { Failure } from "../../firmware/errors.ts";
import type { Refusal } from "./api-types.ts";

export const STATUS = {
  ok: 200,
  badRequest: 400,
  unauthorized: 401,
  forbidden: 403,
  notFound: 404,
  wrongMethod: 405,
  conflict: 409,
  tooMany: 429,
  bug: 500,
  timeOut: 504,
} as const;

/** On every answer: the page loads and reaches nothing but us, and no other page embeds or reads it. */
const PROTECTION = {
  "content-security-policy": [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; "),
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** A request that is refused with a status of its own. */
export class Rejection extends Failure {
  constructor(readonly status: number, message: string, readonly headers = {}) {
    super(message);
  }
}

export function respond(
  type: string,
  body: BodyInit,
  status: number = STATUS.ok,
  extra = {},
): Response {
  return new Response(body, { status, headers: { ...PROTECTION, ...extra, "content-type": type } });
}

export function respondInJson(value: unknown, status?: number, headers = {}): Response {
  return respond("application/json", `${JSON.stringify(value)}\n`, status, headers);
}

export function refuse(status: number, error: string, headers = {}): Response {
  return respondInJson({ error } satisfies Refusal, status, headers);
}
