import { isJsonObject, type JsonObject } from "../../../bus/net/api.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Port } from "../driver.ts";
import { HttpClient } from "../http.ts";

/** A module signs without its cloud. `fuzz --host` would take a much longer wait for a hang. */
const PATIENCE_MILLISECONDS = 20_000;

export const ENDPOINT = {
  method: "POST",
  url: "/graphql",
  headers: { "content-type": "application/json" },
} as const;

export const MESSAGE_FIELDS = "message extensions { category code data { name value } showPos }";

/** An error, a warning or a piece of information. Some modules leave the code out. */
export interface Message {
  readonly message: string;
  readonly extensions?: { readonly code?: string };
}

export interface GraphqlRequest {
  readonly query: string;
  readonly variables?: unknown;
  readonly operationName?: string;
}

/** Gives the whole answer, refusals included. */
export async function post(port: Port, request: GraphqlRequest): Promise<JsonObject> {
  const { method, url, headers } = ENDPOINT;
  const client = new HttpClient(port, PATIENCE_MILLISECONDS);
  const { status, body } = await client.request(method, url, {
    headers,
    body: JSON.stringify(request),
  });
  const text = decodeUtf8(body);
  const answer = parseJson(text);
  if (isJsonObject(answer) && ("data" in answer || "errors" in answer)) return answer;
  throw new Failure(`the answer is not GraphQL: HTTP ${status}, ${quote(text.trim())}`);
}

/** Gives one field of the answer, and fails if the module refuses. */
export async function ask(port: Port, field: string, request: GraphqlRequest): Promise<JsonObject> {
  const { data, errors } = await post(port, request);
  const result = isJsonObject(data) ? data[field] : undefined;
  if (isJsonObject(result)) return result;
  const reasons = Array.isArray(errors) ? errors.map(describeMessage) : [];
  throw new Failure(reasons.join("; ") || `the answer has no ${field}`);
}

export function describeMessage({ message, extensions }: Message): string {
  return extensions?.code ? `${extensions.code}: ${message}` : message;
}
