/** One vendor's way for a till to prove a shared secret. The specification leaves it open (2.1). */

import { sha1 } from "@noble/hashes/legacy.js";
import { HttpProblem, Status } from "../../bus/net/api.ts";
import type { HttpRequest } from "../../bus/net/http.ts";
import { concatenate, equalBytes } from "../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";

const RECIPE = 'FDM base64(SHA-1("POST" + the Date header + the shared secret + the body))';

/** An empty `secret` lets every request in, whatever its headers. */
export function checkAuthorization(
  { method, headers: { date = "", authorization = "" }, body }: HttpRequest,
  secret: string,
): HttpProblem | undefined {
  if (secret === "") return undefined;
  const digest = sha1(concatenate([encodeUtf8(method + date + secret), body]));
  const expected = encodeUtf8(`FDM ${digest.toBase64()}`);
  if (equalBytes(expected, encodeUtf8(authorization))) return undefined;
  const reason = `the Authorization header must be ${RECIPE}`;
  return new HttpProblem(Status.unauthorized, reason, { "www-authenticate": "FDM" });
}
