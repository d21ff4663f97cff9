/** The E-SDC's HTTP server: each request is answered in the event that brings it. */

import { findRoute, HttpProblem, JSON_TYPE, respondJson, Status } from "../../bus/net/api.ts";
import { httpConnector, type HttpRequest, respond } from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Code, type Fault, Refusal, refuse } from "./codes.ts";
import { type Answer, CodeAnswer, ROUTES } from "./routes.ts";
import type { Esdc } from "./status.ts";

/** Room for the most items that an invoice may have. */
const MAX_BODY_BYTES = 4 << 20;
/** The hosted development E-SDC gives each developer a path of their own. */
const GUID_PREFIX = /^\/+[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}(?=\/)/i;

export const TILL_CONNECTOR = httpConnector(MAX_BODY_BYTES, (status, reason) => ({
  contentType: JSON_TYPE,
  body: JSON.stringify(errorBody(reason, asRefusal({ status, reason }).faults)),
}));

export function serve(esdc: Esdc, request: HttpRequest): void {
  const match = findRoute(ROUTES, { ...request, url: request.url.replace(GUID_PREFIX, "") });
  if (match instanceof HttpProblem) return reply(esdc.hardware, request.id, match);
  esdc.hardware.probe.command(match.route.name);
  reply(esdc.hardware, request.id, match.route.answer(esdc, request, match.parameters));
}

/** The card's counters were lost with all the rest, so the till can send the request again. */
export function reportStorageError(hardware: Hardware, id: number, { kind }: StorageError): void {
  const reason = `the E-SDC's memory is ${kind}, and nothing was signed`;
  reply(hardware, id, new HttpProblem(Status.internalError, reason));
}

function reply(hardware: Hardware, id: number, answer: Answer): void {
  if (answer instanceof CodeAnswer) {
    const code = report(hardware, answer.refusal) ?? Code.pinAccepted;
    const [type, body] = answer.quoted ? [JSON_TYPE, `"${code}"`] : ["text/plain", code];
    respond(hardware, id, answer.status, type, body);
  } else if (answer instanceof Refusal) {
    report(hardware, answer);
    const problem = new HttpProblem(Status.badRequest, "Bad Request");
    respondJson(hardware, id, errorBody(problem.reason, answer.faults), problem);
  } else if (answer instanceof HttpProblem) {
    const refusal = asRefusal(answer);
    report(hardware, refusal);
    respondJson(hardware, id, errorBody(answer.reason, refusal.faults), answer);
  } else {
    report(hardware, undefined);
    respondJson(hardware, id, answer);
  }
}

function report({ probe }: Hardware, refusal: Refusal | undefined): Code | undefined {
  for (const { code, reason } of refusal?.faults ?? []) probe.note(`${code}: ${reason}`);
  probe.status(refusal?.code ?? Code.fine);
  return refusal?.code;
}

/** The protocol has codes for a body that cannot be read and for a silent card, but not for the rest. */
function asRefusal({ status, reason }: Omit<HttpProblem, "headers">): Refusal {
  if (status >= Status.internalError) return refuse(Code.elementUnreachable, reason);
  return refuse(status === Status.badRequest ? Code.badFormat : Code.other, reason);
}

function errorBody(message: string, faults: readonly Fault[]): object {
  return {
    message,
    modelState: faults.map(({ property, code }) => ({ property, errors: [code] })),
  };
}
