/** What the devices that serve a JSON API share: finding a request's route, and reading its body. */

import { MAX_JSON_DEPTH, nestingOf } from "../../firmware/codec/json.ts";
import { decodeTextFile, encodeUtf8 } from "../../firmware/codec/text.ts";
import { messageOf } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { quote } from "../../firmware/suggest.ts";
import { MAIN_CONNECTOR } from "../device.ts";
import { sendMessage } from "../message.ts";
import type { HttpRequest, ResponseHead } from "./http.ts";

export const Status = {
  ok: 200,
  badRequest: 400,
  unauthorized: 401,
  notFound: 404,
  methodNotAllowed: 405,
  unsupportedMediaType: 415,
  internalError: 500,
} as const;

export const JSON_TYPE = "application/json; charset=utf-8";

/** Why a request cannot be served. Each device puts the reason in its own protocol's answer. */
export class HttpProblem {
  constructor(readonly status: number, readonly reason: string, readonly headers: Texts = {}) {}
}

export interface Route {
  readonly method: string;
  /** A segment such as `:id` stands for any one segment. */
  readonly path: string;
}

export interface Match<Found extends Route> {
  readonly route: Found;
  /** What stood for each `:name`, still percent-encoded. */
  readonly parameters: Texts;
}

/** Letter case, the query and doubled or trailing slashes make no difference. */
export function findRoute<Found extends Route>(
  routes: readonly Found[],
  { method, url }: HttpRequest,
): Match<Found> | HttpProblem {
  const [path] = url.split("?");
  const matches = routes.flatMap((route) => {
    const parameters = matchPath(segmentsOf(route.path), segmentsOf(path));
    return parameters === undefined ? [] : [{ route, parameters }];
  });
  if (matches.length === 0) {
    const known = routes.map((route) => `${route.method} ${route.path}`).join(", ");
    return new HttpProblem(Status.notFound, `there is nothing at ${quote(path)}; try ${known}`);
  }
  const match = matches.find(({ route }) => route.method === method);
  if (match !== undefined) return match;
  const allow = matches.map(({ route }) => route.method).join(", ");
  const reason = `${quote(path)} takes ${allow}, not ${quote(method)}`;
  return new HttpProblem(Status.methodNotAllowed, reason, { allow });
}

export type JsonObject = Readonly<Record<string, unknown>>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function readJsonObject({ headers, body }: HttpRequest): JsonObject | HttpProblem {
  const type = headers["content-type"] ?? "";
  if (!/^application\/json\s*(;|$)/i.test(type)) {
    const reason = `Content-Type must be application/json, not ${quote(type)}`;
    return new HttpProblem(Status.unsupportedMediaType, reason);
  }
  const text = decodeTextFile(body);
  if (text === undefined) return badRequest("the body is not UTF-8");
  if (nestingOf(text) > MAX_JSON_DEPTH) {
    return badRequest(`the body's JSON is nested more than ${MAX_JSON_DEPTH} levels deep`);
  }
  try {
    const value: unknown = JSON.parse(text);
    return isJsonObject(value) ? value : badRequest("the body must be one JSON object");
  } catch (error) {
    return badRequest(`the body is not valid JSON: ${messageOf(error)}`);
  }
}

export function badRequest(reason: string): HttpProblem {
  return new HttpProblem(Status.badRequest, reason);
}

/** Answers with `value`, under the status and headers of the problem if there was one. */
export function respondJson(
  hardware: Hardware,
  id: number,
  value: unknown,
  problem?: HttpProblem,
): void {
  const headers = { ...problem?.headers, "content-type": JSON_TYPE };
  const head: ResponseHead = { id, status: problem?.status ?? Status.ok, headers };
  sendMessage(hardware, MAIN_CONNECTOR, head, encodeUtf8(JSON.stringify(value)));
}

function segmentsOf(path: string): string[] {
  return path.split("/").filter((segment) => segment !== "");
}

function matchPath(pattern: string[], segments: string[]): Texts | undefined {
  if (pattern.length !== segments.length) return undefined;
  const parameters: Record<string, string> = {};
  for (const [index, expected] of pattern.entries()) {
    if (expected.startsWith(":")) parameters[expected.slice(1)] = segments[index];
    else if (expected.toLowerCase() !== segments[index].toLowerCase()) return undefined;
  }
  return parameters;
}
