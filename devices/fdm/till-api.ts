/** The module's HTTP server (2.2): each request is answered in the event that brings it. */

import type { GraphQLError, GraphQLFormattedError } from "graphql";
import {
  findRoute,
  HttpProblem,
  JSON_TYPE,
  respondJson,
  type Route,
  Status,
} from "../../bus/net/api.ts";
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

/** Room for a sale of 3,000 lines. */
const MAX_BODY_BYTES = 1 << 20;
const MAX_QUOTED_CHARACTERS = 100;
const MAX_MESSAGE_CHARACTERS = 400;

export const TILL_CONNECTOR = httpConnector(MAX_BODY_BYTES, (status, reason) => ({
  contentType: JSON_TYPE,
  body: JSON.stringify(refusalOf({ status, reason })),
}));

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
    if (query instanceof HttpProblem) return this.reply(request.id, refusalOf(query), query);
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

/** For a request that never gets as far as GraphQL. */
function refusalOf({ status, reason }: Omit<HttpProblem, "headers">): Reply {
  if (status === Status.unauthorized) return { errors: [errorOf("UNAUTHORIZED", reason)] };
  const code = status < Status.internalError ? "INVALID_REQUEST" : "INTERNAL_ERROR";
  return { errors: [errorOf(code, reason)] };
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

/** GraphQL quotes a bad value whole and says what is wrong after it, so the middle has to go. */
function shorten(message: string): string {
  const quotesCut = message.replace(/"[^"]*"/g, (text) => cutMiddle(text, MAX_QUOTED_CHARACTERS));
  return cutMiddle(quotesCut, MAX_MESSAGE_CHARACTERS);
}

function cutMiddle(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length / 2)}...${text.slice(-length / 2)}`;
}
