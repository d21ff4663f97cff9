/** The EBM 2.1 JSON API, which today's tills speak: each call is answered in the event that brings it. */

import {
  findRoute,
  HttpProblem,
  JSON_TYPE,
  type JsonObject,
  readJsonObject,
  respondJson,
  Status,
} from "../../../bus/net/api.ts";
import type { HttpRequest, WordRefusal } from "../../../bus/net/http.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { StorageError } from "../../../firmware/errors.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { checkData, checkParts, refusalFor } from "../../sdc/health.ts";
import { Refusal } from "../../sdc/protocol.ts";
import type { Books } from "../books.ts";
import type { Row } from "../rows.ts";
import { CODES } from "./codes.ts";
import { type Endpoint, type Endpoints, readRequest } from "./endpoint.ts";
import { INITIALISATION } from "./initialisation.ts";
import { ITEMS } from "./items.ts";
import { TIME } from "./members.ts";
import { PURCHASES } from "./purchases.ts";
import { badParameter, isError, Result, ResultCode, resultOf } from "./result.ts";
import { SALES } from "./sales.ts";
import { STOCK } from "./stock.ts";

const ENDPOINTS: Endpoints = {
  ...INITIALISATION,
  ...CODES,
  ...ITEMS,
  ...SALES,
  ...PURCHASES,
  ...STOCK,
};
const ROUTES = Object.keys(ENDPOINTS).map((path) => ({ method: "POST", path }));

/** The device's clock is not to be had here, so there is no `resultDt`. */
export const wordJsonRefusal: WordRefusal = (status, reason) => ({
  contentType: JSON_TYPE,
  body: JSON.stringify(replyOf(resultOfStatus(status, reason), null)),
});

export class JsonApi {
  constructor(private readonly hardware: Hardware, private readonly books: Books) {}

  serve(request: HttpRequest): void {
    const { id } = request;
    const match = findRoute(ROUTES, { ...request, url: withoutPrefix(request.url) });
    if (match instanceof HttpProblem) return this.refuse(id, match);
    const { path } = match.route;
    this.hardware.probe.command(path);
    if (request.body.length === 0) {
      return this.reply(id, new Result(ResultCode.noBody, "the request has no body"));
    }
    const json = readJsonObject(request);
    if (json instanceof HttpProblem) return this.refuse(id, json);
    this.reply(id, this.run(ENDPOINTS[path], json));
  }

  storageFailed(id: number, error: StorageError): void {
    this.reply(id, refusalFor(error));
  }

  private run(endpoint: Endpoint, json: JsonObject): Result | Refusal {
    const { books, books: { memory } } = this;
    const request = readRequest(endpoint, json);
    if (request instanceof Malformed) return badParameter(request.reason);
    const unfit = endpoint.activates
      ? checkData(memory) ?? checkParts(memory, "hardware")
      : books.checkService();
    return unfit ?? this.checkOwner(request.head) ??
      endpoint.serve(request, books, this.hardware.probe);
  }

  private checkOwner({ tin, bhfId }: Row): Result | undefined {
    const { branch, memory: { contents: { identity } } } = this.books;
    if (tin === identity.tin && bhfId === branch) return undefined;
    const reason =
      `the device has tin ${identity.tin} and bhfId ${branch}, not ${tin} and ${bhfId}`;
    return new Result(ResultCode.invalidDevice, reason);
  }

  private refuse(id: number, problem: HttpProblem): void {
    this.reply(id, resultOfStatus(problem.status, problem.reason), problem);
  }

  private reply(id: number, answer: Result | Refusal, problem?: HttpProblem): void {
    const { hardware } = this;
    const result = answer instanceof Refusal ? resultOf(answer) : answer;
    if (isError(result)) hardware.probe.note(result.message);
    hardware.probe.status(Number(result.code));
    respondJson(hardware, id, replyOf(result, TIME.format(this.books.memory.now)), problem);
  }
}

/** A real VSDC is deployed under a name of its owner's choice, which tills put before each path. */
function withoutPrefix(url: string): string {
  const segments = url.split("?")[0].split("/").filter((segment) => segment !== "");
  return `/${segments.slice(-2).join("/")}`;
}

function resultOfStatus(status: number, reason: string): Result {
  switch (status) {
    case Status.unauthorized:
    case Status.unsupportedMediaType:
      return new Result(ResultCode.header, reason);
    case Status.methodNotAllowed:
      return new Result(ResultCode.method, reason);
    default:
      return status < Status.internalError
        ? badParameter(reason)
        : new Result(ResultCode.deviceFault, reason);
  }
}

function replyOf({ code, message, data }: Result, time: string | null): JsonObject {
  return { resultCd: code, resultMsg: message, resultDt: time, data };
}
