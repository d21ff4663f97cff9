/** The module's HTTP server (2.2): each request is answered in the event that brings it. */

import type { GraphQLError, GraphQLFormattedError } from "graphql";
import { findRoute, HttpProblem, respondJson, type Route, Status } from "../../bus/net/api.ts";
import {
  type GraphqlRequest,
  GraphqlService,
  readGraphqlRequest,
} from "../../bus/net/graphql/service.ts";
import { httpConnector, type HttpRequest } from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { checkAuthorization } from "./authorization.ts";
import { type ErrorCode, Refusal } from "./codes.ts";
import { describeRefusal } from "./messages.ts";
import type { Module } from "./module.ts";
import { type Context, RESOLVERS, VENDOR_SCHEMA } from "./resolvers.ts";
import { SCHEMA } from "./schema.ts";
import type { StoredSettings } from "./settings.ts";

/** Room for a sale of about 3,000 lines. */
const MAX_BODY_BYTES = 1 << 20;
/** GraphQL quotes a bad value whole, with what is wrong after it, so the middle is what we cut. */
const KEPT_AT_EACH_END = 200;

export const TILL_CONNECTOR = httpConnector(MAX_BODY_BYTES);

const ROUTES: readonly Route[] = [
  { method: "POST", path: "/graphql" },
  { method: "POST", path: "/:deviceId/graphql" },
];

const SERVICE = new GraphqlService<Context>(SCHEMA + VENDOR_SCHEMA, RESOLVERS);

interface Reply {
  readonly errors?: readonly GraphQLFormattedError[];
  readonly data?: unknown;
}

export class TillApi {
  constructor(
    private readonly hardware: Hardware,
    private readonly settings: StoredSettings,
    private readonly module: Module,
  ) {}

  serve(request: HttpRequest): void {
    const query = this.admit(request);
    if (query instanceof HttpProblem) {
      const code = query.status === Status.unauthorized ? "UNAUTHORIZED" : "INVALID_REQUEST";
      return this.reply(request.id, { errors: [errorOf(code, query.reason)] }, query);
    }
    const { module, hardware: { probe } } = this;
    module.review();
    const { errors, data } = SERVICE.execute(query, { module, probe });
    this.reply(request.id, { errors: errors?.map(withCode), data });
  }

  /** All of the request's mutations were lost together, so the till can send it again as it was. */
  storageFailed(id: number, { kind }: StorageError): void {
    const reason = `the module's memory is ${kind}, and nothing was signed`;
    this.reply(id, { errors: [errorOf("INTERNAL_ERROR", reason)] });
  }

  private admit(request: HttpRequest): GraphqlRequest | HttpProblem {
    const match = findRoute(ROUTES, request);
    if (match instanceof HttpProblem) return match;
    return checkAuthorization(request, this.settings["shared-secret"]) ??
      readGraphqlRequest(request);
  }

  private reply(id: number, reply: Reply, problem?: HttpProblem): void {
    const { probe } = this.hardware;
    for (const { message } of reply.errors ?? []) probe.note(message);
    probe.status(String(reply.errors?.[0].extensions?.code ?? "OK"));
    respondJson(this.hardware, id, reply, problem);
  }
}

/** The errors that GraphQL finds by itself come without one of the module's codes. */
function withCode(error: GraphQLError): GraphQLFormattedError {
  const formatted = error.toJSON();
  if ("code" in error.extensions) return formatted;
  return { ...formatted, ...errorOf("INVALID_REQUEST", shorten(error.message)) };
}

function errorOf(code: ErrorCode, reason: string): GraphQLFormattedError {
  return describeRefusal(new Refusal(code, reason), "EN");
}

function shorten(text: string): string {
  if (text.length <= 2 * KEPT_AT_EACH_END) return text;
  return `${text.slice(0, KEPT_AT_EACH_END)} ... ${text.slice(-KEPT_AT_EACH_END)}`;
}
